package lab

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pcepcon/pcepcon/pcepclient/wire"
	"github.com/pcepcon/pcepcon/tree/textfile"
)

// Action is something that can happen in a lab.
type Action string

// What happens to Event.Link, or to the node Event.Router.
const (
	FailLink    Action = "fail-link"
	RestoreLink Action = "restore-link"
	FailNode    Action = "fail-node"
	RestoreNode Action = "restore-node"
)

// What happens to Event.Router.
const (
	DropSession  Action = "drop-session"  // It loses its connections and dials again.
	Disconnect   Action = "disconnect"    // It loses them until Reconnect.
	Reconnect    Action = "reconnect"     // It dials again.
	Restart      Action = "restart"       // It comes back with the configured LSPs of the scenario.
	Refuse       Action = "refuse"        // It answers the next requests with Event.Error.
	Ignore       Action = "ignore"        // It neither answers nor acts on the next requests.
	LoseFragment Action = "lose-fragment" // Its next message about a tree lacks its last fragment. Event.LSP is reported at once.
)

// What the operator of a router does to Event.LSP.
const (
	Revoke      Action = "revoke"
	Delegate    Action = "delegate"
	AddLeaves   Action = "add-leaves"
	PruneLeaves Action = "prune-leaves"
	Reoptimize  Action = "reoptimize" // Ask a PCE for better paths, to Event.Leaves or to all.
	RemoveLSP   Action = "remove-lsp"
)

// Event is one thing that happens in a lab, and one entry of a timeline.
type Event struct {
	Action Action `yaml:"do"`
	Link   string `yaml:"link"`   // A--B, or A--B#2 for one of parallel links
	Router string `yaml:"router"` // may be left out where LSP names just one
	LSP    string `yaml:"lsp"`
	// Leaves are ADDR, ADDR=HOP,... or a range FIRST-LAST. Node names serve as addresses.
	Leaves []string `yaml:"leaves"`
	Count  int      `yaml:"count"` // of requests or messages; 1 if zero
	Error  string   `yaml:"error"` // such as 24/1; 24/2 if empty
	PCE    int      `yaml:"pce"`   // the one connection meant, counted from 1; all if zero
}

// A subject is the field of an Event that its action is about.
type subject string

const (
	onLink   subject = "link"
	onNode   subject = "node"
	onRouter subject = "router"
	onLSP    subject = "lsp"
)

var subjects = map[Action]subject{
	FailLink: onLink, RestoreLink: onLink, FailNode: onNode, RestoreNode: onNode,
	DropSession: onRouter, Disconnect: onRouter, Reconnect: onRouter, Restart: onRouter,
	Refuse: onRouter, Ignore: onRouter, LoseFragment: onRouter,
	Revoke: onLSP, Delegate: onLSP, AddLeaves: onLSP, PruneLeaves: onLSP, Reoptimize: onLSP, RemoveLSP: onLSP,
}

// Do makes an event happen now.
func (l *Lab) Do(e Event) (err error) {
	l.locked(func() { err = l.do(e) })
	return err
}

func (l *Lab) do(e Event) error {
	if err := l.scenario.checkEvent(e); err != nil {
		return err
	}
	l.log.Info(string(e.Action), "subject", strings.Join(strings.Fields(e.Link+" "+e.Router+" "+e.LSP), " "))
	if on := subjects[e.Action]; on == onLink || on == onNode {
		l.failOrRestore(e)
		return nil
	}
	r, err := l.routerFor(e)
	if err != nil {
		return err
	}
	return r.do(e)
}

func (r *router) do(e Event) (err error) {
	switch l := r.byName[e.LSP]; e.Action {
	case DropSession:
		err = r.eachPeer(e, (*peer).drop)
	case Disconnect:
		err = r.eachPeer(e, (*peer).unplug)
	case Reconnect:
		err = r.eachPeer(e, func(p *peer) { p.unplugged = false })
	case Restart:
		r.restart()
	case Ignore:
		r.toIgnore = max(e.Count, 1)
	case Refuse:
		r.toRefuse = max(e.Count, 1)
		r.refuseWith, err = e.errorCode()
	case LoseFragment:
		err = r.loseFragment(l, e)
	case Revoke:
		err = r.revoke(l, request{})
	case Delegate:
		l.delegable = true
		r.offer(l)
	case AddLeaves:
		err = r.addLeaves(l, e.Leaves)
	case PruneLeaves:
		err = r.pruneLeaves(l, e.Leaves)
	case Reoptimize:
		err = r.reoptimize(l, e.Leaves)
	case RemoveLSP:
		r.remove(l, request{})
	}
	return err
}

// checkEvent finds the mistakes that do not depend on the moment.
func (s *Scenario) checkEvent(e Event) (err error) {
	switch on := subjects[e.Action]; {
	case on == onLink:
		if e.Link == "" {
			return fmt.Errorf("%s needs a link, such as A--B", e.Action)
		}
		_, err = s.topology.FindLinks(e.Link)
		return err
	case on == "":
		return unknownAction(e.Action)
	case e.LSP == "" && on == onLSP:
		return fmt.Errorf("%s needs an lsp", e.Action)
	case e.Router == "" && (e.LSP == "" || on == onNode):
		return fmt.Errorf("%s needs a router", e.Action)
	case len(e.Leaves) == 0 && (e.Action == AddLeaves || e.Action == PruneLeaves):
		return fmt.Errorf("%s needs leaves", e.Action)
	case e.Count < 0 || e.PCE < 0:
		return errors.New("count and pce cannot be negative")
	case on == onNode:
		_, err = s.topology.Find(e.Router)
	case e.Router != "":
		_, err = s.routerIndex(e.Router)
	}
	_, badCode := e.errorCode()
	_, badLeaves := parseLeaves(s.topology, e.Leaves)
	return cmp.Or(err, badCode, badLeaves)
}

func unknownAction(action Action) error {
	var known []string
	for _, a := range slices.Sorted(maps.Keys(subjects)) {
		known = append(known, string(a))
	}
	if nearest := textfile.Nearest(string(action), known); nearest != "" {
		return fmt.Errorf("unknown action %q; did you mean %s?", action, nearest)
	}
	return fmt.Errorf("unknown action %q; the actions are %s", action, strings.Join(known, ", "))
}

func (e Event) errorCode() (code wire.ErrorCode, err error) {
	err = code.UnmarshalText([]byte(cmp.Or(e.Error, "24/2")))
	if err == nil && code == 0 {
		err = errors.New("0/0 is not an error code")
	}
	return code, err
}

// routerFor finds the router that an event names, or that has its LSP.
func (l *Lab) routerFor(e Event) (*router, error) {
	candidates := slices.Clone(l.routers)
	if i, err := l.scenario.routerIndex(e.Router); err == nil {
		candidates = candidates[i : i+1]
	}
	if e.LSP != "" {
		candidates = slices.DeleteFunc(candidates, func(r *router) bool { return r.byName[e.LSP] == nil })
	}
	switch len(candidates) {
	case 0:
		return nil, fmt.Errorf("there is no LSP called %q on %s", e.LSP, cmp.Or(e.Router, "any router"))
	case 1:
		return candidates[0], nil
	}
	return nil, fmt.Errorf("%d routers have an LSP called %q; name one", len(candidates), e.LSP)
}

func (r *router) eachPeer(e Event, act func(*peer)) error {
	if e.PCE > len(r.peers) {
		return fmt.Errorf("there is no PCE number %d", e.PCE)
	}
	for i, p := range r.peers {
		if e.PCE == 0 || e.PCE == i+1 {
			act(p)
		}
	}
	return nil
}

func (r *router) loseFragment(l *lsp, e Event) error {
	if l != nil && !l.p2mp {
		return fmt.Errorf("%s is not a tree, so it is never sent in fragments", l.name)
	}
	r.toTruncate = max(e.Count, 1)
	if l == nil {
		return nil
	}
	return r.eachPeer(e, func(p *peer) {
		if p.synced() {
			p.conn.report(l, reportParts{})
		}
	})
}
