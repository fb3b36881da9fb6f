package server

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/pcepcon/pcepcon/commands/internal/config"
	"github.com/pcepcon/pcepcon/commands/internal/socket"
	"github.com/pcepcon/pcepcon/commands/internal/statedir"
)

// stopNoticeTime is how long a speaker that has just been sent a signal may take to begin stopping.
const stopNoticeTime = time.Second

func (s *PCE) wantedStateDir() string { return cmp.Or(s.options.StateDir, config.DefaultStateDir()) }

// awaitPredecessor lets "kill PID; pcepcon serve" work. The speaker that was
// killed may still have the socket, the port, the recording and the state directory.
func (s *PCE) awaitPredecessor(ctx context.Context) error {
	if s.options.Lab != nil {
		return nil
	}
	path := cmp.Or(s.options.Socket, socket.DefaultPath())
	for start := time.Now(); time.Since(start) < stopNoticeTime; {
		conn, err := socket.Dial(ctx, path)
		if err != nil {
			break
		}
		conn.Close()
		time.Sleep(stopNoticeTime / 50)
	}
	waiting := func() { s.options.Logger.Info("waiting for the speaker that is stopping") }
	return statedir.AwaitStopping(ctx, cmp.Or(s.wantedStateDir(), path+".state"), waiting)
}

func (s *PCE) openStateDir(context.Context) error {
	if s.options.Lab != nil {
		return nil
	}
	wanted := s.wantedStateDir()
	dir, err := (*statedir.Dir)(nil), errors.New("there is no home directory")
	if wanted != "" {
		dir, err = statedir.Claim(wanted, s.Listen[0])
	}
	if err != nil && s.options.StateDir == "" && !errors.Is(err, statedir.ErrLocked) {
		wanted = s.Socket + ".state"
		s.warn("the journal is kept in %s, since %v; choose a permanent directory with --state-dir", wanted, err)
		dir, err = statedir.Claim(wanted, s.Listen[0])
	}
	switch {
	case err != nil:
		return fmt.Errorf("%w; choose another with --state-dir", err)
	case dir.Split:
		s.warn("the state directory is split: this speaker uses %s, and its earlier journal and groups seem to be in %s. "+
			"To go back to those, stop the speaker and move %[1]s away; it holds the changes made since", dir.Path, wanted)
	case dir.Path != wanted:
		s.warn("the journal is kept in %s, because another speaker uses the main directory", dir.Path)
	}
	s.stateDir, s.StateDir = dir, dir.Path
	s.closers = append(s.closers, dir.Release)
	return nil
}
