package server

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"runtime/debug"
	"strings"
	"sync"
	"time"

	"github.com/pcepcon/pcepcon/commands/internal/config"
	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient"
	"github.com/pcepcon/pcepcon/pcepclient/controls"
	"github.com/pcepcon/pcepcon/tree/textfile"
	"github.com/pcepcon/pcepcon/tree/topology"
)

var errNoTopology = errors.New("there is no topology; start the speaker with --topology FILE or --bgp-ls ADDR")

var markStates = map[string]topology.State{"up": topology.Up, "down": topology.Down, "drained": topology.Drained}

// LoadTopology reads the file that the configuration names, within its limit on size.
func LoadTopology(c config.Config) (*topology.Topology, error) {
	data, err := textfile.ReadFile(c.Topology, int64(c.Limits.FileBytes))
	if err != nil {
		return nil, err
	}
	// By default garbage may grow as large as the topology itself, which would double what a large file takes.
	const largeFile, garbagePercent = 1 << 20, 10
	if len(data) > largeFile {
		defer debug.SetGCPercent(debug.SetGCPercent(garbagePercent))
	}
	return pcepclient.ParseTopology(c.Topology, data)
}

func (s *PCE) openTopology(context.Context) error {
	s.topology = &topologyKeeper{pce: s}
	s.Services.Topology, s.Services.Live = s.topology, s.topology
	switch {
	case s.options.Lab != nil:
		s.store.SetTopology(s.options.Lab.Topology())
	case s.options.Topology != "":
		s.topology.firstRead, _ = os.Stat(s.options.Topology) // Reading it reports a failure.
		loaded, err := LoadTopology(s.options.Config)
		if err != nil {
			return err
		}
		s.store.SetTopology(loaded)
		for _, assumption := range loaded.Origin().Assumed {
			s.options.Logger.Info("topology", "assumed", assumption)
		}
		if ignored := loaded.Origin().Ignored; len(ignored) > 0 {
			s.options.Logger.Info("topology", "ignored", strings.Join(ignored, ", "))
		}
	}
	return nil
}

func (s *PCE) openBGPLS(ctx context.Context) error {
	if !s.options.BGPLS.Enabled() {
		return nil
	}
	feed := bgplsConfig(s.options.BGPLS)
	s.store.UpdateSpeaker(func(speaker *lspview.Speaker) { speaker.BGPLSListen = feed.Listen })
	return s.speaker.EnableBGPLS(ctx, feed)
}

// topologyKeeper carries out what the operator asks of the topology.
type topologyKeeper struct {
	pce       *PCE
	firstRead fs.FileInfo // The file at the start, or nil.

	reading sync.Mutex
	notice  string // Why the file could not be read the last time.
}

func (k *topologyKeeper) Mark(_ context.Context, mark controls.Mark) (err error) {
	k.pce.store.UpdateTopology(time.Time{}, func(current *topology.Topology) *topology.Topology {
		var marked *topology.Topology
		marked, err = withMark(current, mark)
		return cmp.Or(marked, current)
	})
	if err == nil && k.pce.planner != nil {
		k.pce.planner.NoteMark(mark.Node + mark.Link)
	}
	if stored := k.pce.marks; stored != nil && (err == nil || stored.dropWaiting(mark)) {
		return stored.update()
	}
	return err
}

func withMark(t *topology.Topology, mark controls.Mark) (*topology.Topology, error) {
	if t == nil {
		return nil, errNoTopology
	}
	state, ok := markStates[mark.State]
	if !ok {
		return nil, fmt.Errorf("%q is not up, down or drained", mark.State)
	}
	if mark.Node != "" {
		node, err := t.Find(mark.Node)
		if err != nil {
			return nil, err
		}
		return t.WithNodeState(node, state), nil
	}
	links, err := t.FindLinks(mark.Link)
	for _, link := range links {
		t = t.WithLinkState(link, state)
	}
	return t, err
}

func (k *topologyKeeper) Reload(context.Context) (string, error) {
	k.reading.Lock()
	defer k.reading.Unlock()
	options := k.pce.options
	switch {
	case options.Topology != "":
	case options.Lab != nil:
		return "", errors.New("this topology is the lab's own, so there is no file to read again")
	case options.BGPLS.Enabled():
		return "", errors.New("this topology comes from BGP-LS, so there is no file to read again")
	default:
		return "", errNoTopology
	}
	loaded, err := LoadTopology(options.Config)
	if err == nil {
		err = k.pce.speaker.SetTopologyFile(loaded)
	}
	if err != nil {
		return "", fmt.Errorf("%w; the old topology stays", err)
	}
	k.setNotice("")
	return fmt.Sprintf("read %s: %d nodes, %d links", options.Topology, len(loaded.Nodes()), len(loaded.Links())), nil
}

// watch reads the file again whenever it changes. A pipe cannot be read again, and the demo's lab keeps its network.
func (k *topologyKeeper) watch(ctx context.Context) {
	if k.firstRead == nil || !k.firstRead.Mode().IsRegular() {
		return
	}
	log := k.pce.options.Logger
	watchFile(ctx, k.pce.options.Topology, k.firstRead, func() {
		result, err := k.Reload(ctx)
		if err == nil {
			log.Info("topology reloaded", "result", result)
			return
		}
		log.Warn("topology not reloaded", "reason", err)
		k.reading.Lock()
		defer k.reading.Unlock()
		k.setNotice(err.Error())
	})
}

// setNotice replaces the keeper's own part of the notice on the screen.
func (k *topologyKeeper) setNotice(text string) {
	if text != k.notice {
		k.pce.replaceNotice(k.notice, text)
		k.notice = text
	}
}

func (k *topologyKeeper) Forget(context.Context) (string, error) {
	if err := k.pce.speaker.ForgetWithdrawn(); err != nil {
		return "", err
	}
	nodes, links := 0, 0
	if t := k.pce.store.Topology(); t != nil {
		nodes, links = len(t.Nodes()), len(t.Links())
	}
	return fmt.Sprintf("forgot what was withdrawn or stale; %d nodes and %d links remain", nodes, links), nil
}

func (k *topologyKeeper) TopologyFile(context.Context) (string, error) {
	t := k.pce.store.Topology()
	if t == nil {
		return "", errNoTopology
	}
	return string(t.File()), nil
}
