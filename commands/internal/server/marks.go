package server

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"maps"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/pcepclient/controls"
	"github.com/pcepcon/pcepcon/tree/textfile"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// marksFile is the content of marks.json: each mark's state by the name of its node or link.
type marksFile struct {
	Version int               `yaml:"version" json:"version"`
	Nodes   map[string]string `yaml:"nodes" json:"nodes"`
	Links   map[string]string `yaml:"links" json:"links"`
}

// storedMarks keeps the operator's marks from one run to the next.
type storedMarks struct {
	store *lspview.Store
	path  string

	mu sync.Mutex
	// waiting are marks of an earlier run on what the topology does not have, or not yet.
	waiting []controls.Mark
	saved   []byte
}

func (s *PCE) openMarks(context.Context) error {
	if s.StateDir == "" {
		return nil
	}
	m := &storedMarks{store: s.store, path: filepath.Join(s.StateDir, "marks.json")}
	if err := m.load(); err != nil {
		return fmt.Errorf("%w; repair the file, or move it away", err)
	}
	m.putWaiting()
	m.saved = m.encode()
	if len(m.waiting) > 0 && !s.options.BGPLS.Enabled() {
		var names []string
		for _, mark := range m.waiting {
			names = append(names, cmp.Or(mark.Node, mark.Link))
		}
		s.warn("these are marked, but are not in the topology: %s; to drop such a mark, mark it up", words.All(names))
	}
	s.marks = m
	return nil
}

func (m *storedMarks) load() error {
	data, err := textfile.ReadFile(m.path, 0)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	var file marksFile
	if err == nil {
		err = textfile.YAML(m.path, data, &file)
	}
	for _, name := range slices.Sorted(maps.Keys(file.Nodes)) {
		m.waiting = append(m.waiting, controls.Mark{Node: name, State: file.Nodes[name]})
	}
	for _, name := range slices.Sorted(maps.Keys(file.Links)) {
		m.waiting = append(m.waiting, controls.Mark{Link: name, State: file.Links[name]})
	}
	for _, mark := range m.waiting {
		if _, known := markStates[mark.State]; !known && err == nil {
			return textfile.Errorf(m.path, 0, "%q is not up, down or drained", mark.State)
		}
	}
	return err
}

// putWaiting puts on the topology those of the waiting marks whose nodes and links it has now.
func (m *storedMarks) putWaiting() {
	fits := func(mark controls.Mark) bool { _, err := withMark(m.store.Topology(), mark); return err == nil }
	if !slices.ContainsFunc(m.waiting, fits) {
		return
	}
	m.store.UpdateTopology(time.Time{}, func(t *topology.Topology) *topology.Topology {
		m.waiting = slices.DeleteFunc(m.waiting, func(mark controls.Mark) bool {
			marked, err := withMark(t, mark)
			if err == nil {
				t = marked
			}
			return err == nil
		})
		return t
	})
}

func (m *storedMarks) encode() []byte {
	file := marksFile{Version: 1, Nodes: map[string]string{}, Links: map[string]string{}}
	for _, mark := range m.waiting {
		if mark.Node != "" {
			file.Nodes[mark.Node] = mark.State
		} else {
			file.Links[mark.Link] = mark.State
		}
	}
	if t := m.store.Topology(); t != nil {
		nodes, links := t.Marks()
		for id, state := range nodes {
			file.Nodes[t.Node(id).Name] = state.String()
		}
		for id, state := range links {
			file.Links[t.LinkName(id)] = state.String()
		}
	}
	data, _ := json.MarshalIndent(file, "", "  ") // Maps of strings cannot fail.
	return append(data, '\n')
}

// update brings the topology and the file into step with each other.
func (m *storedMarks) update() error {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.putWaiting()
	data := m.encode()
	if bytes.Equal(data, m.saved) {
		return nil
	}
	if err := textfile.Replace(m.path, data); err != nil {
		return fmt.Errorf("the mark is set, but will be lost at a restart: %w", err)
	}
	m.saved = data
	return nil
}

// dropWaiting takes back a waiting mark, if this one says that its node or link is up. It reports whether it did.
func (m *storedMarks) dropWaiting(up controls.Mark) bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	before := len(m.waiting)
	m.waiting = slices.DeleteFunc(m.waiting, func(mark controls.Mark) bool {
		return up.State == topology.Up.String() && cmp.Or(mark.Node, mark.Link) == cmp.Or(up.Node, up.Link)
	})
	return len(m.waiting) < before
}

// follow updates after each change of the topology, whoever made it, until ctx ends.
func (m *storedMarks) follow(ctx context.Context, log *slog.Logger) {
	// The pause is shorter than the one before a repair is planned, so a repair sees a mark that was waiting.
	const pause = 100 * time.Millisecond
	var seen *topology.Topology
	for version := uint64(0); ctx.Err() == nil; {
		version, _ = m.store.Wait(ctx, version)
		if t := m.store.Topology(); t != seen {
			seen = t
			if err := m.update(); err != nil {
				log.Error("marks not saved", "error", err)
			}
		}
		select {
		case <-ctx.Done():
		case <-time.After(pause):
		}
	}
}
