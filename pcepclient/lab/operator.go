package lab

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"github.com/pcepcon/pcepcon/tree"
)

// operate does what an operator would at the router's own command line.
func (r *router) operate(l *lsp, e Event) (err error) {
	switch e.Action {
	case Revoke:
		err = r.revoke(l)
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

// reconfigure applies a change that outlasts any PCE's.
func (r *router) reconfigure(l *lsp, c *change) *fault {
	if l.retiring != nil {
		r.finishSignalling(l)
		defer r.resume(l)
	}
	placed, f := r.net.place(r.node, l, c)
	if f != nil {
		return f
	}
	if kept := l.configured; kept != nil {
		for _, f := range placed {
			kept.put(f)
		}
		if slices.ContainsFunc(kept.leaves, func(f *leaf) bool { return !slices.Contains(c.prune, f.addr) }) {
			kept.prune(c.prune)
		}
	}
	r.commit(l, c, placed)
	return nil
}

// asks reports whether the router turns to a PCE for an LSP's paths just now.
func (r *router) asks(l *lsp) bool { return l.passive && !r.delegated(l) }

// leavesOf reads the leaves of an event, all of which must be on the tree, or none.
func (r *router) leavesOf(l *lsp, texts []string, onTree bool) (leaves []tree.Leaf, addrs []netip.Addr, err error) {
	if l.asking {
		return nil, nil, fmt.Errorf("%s is still waiting for a PCE's reply", l.name)
	}
	if !l.p2mp && len(texts) > 0 {
		return nil, nil, fmt.Errorf("%s is not a tree", l.name)
	}
	leaves, err = parseLeaves(r.net.Topology, texts)
	for _, f := range leaves {
		switch exists := l.byAddr[f.Addr] != nil; {
		case exists && !onTree:
			return nil, nil, fmt.Errorf("%s is a leaf of %s already", r.net.NameOf(f.Addr), l.name)
		case onTree && !exists:
			return nil, nil, fmt.Errorf("%s is not a leaf of %s", r.net.NameOf(f.Addr), l.name)
		}
		addrs = append(addrs, f.Addr)
	}
	return leaves, addrs, err
}

func (r *router) addLeaves(l *lsp, texts []string) error {
	leaves, addrs, err := r.leavesOf(l, texts, false)
	if err != nil {
		return err
	}
	if err := r.net.checkLeaves(r.node, l, leaves); err != nil {
		return err
	}
	if r.asks(l) {
		r.askOrGoAhead(&question{lsp: l, add: addrs})
		return nil
	}
	for i, f := range leaves {
		leaves[i].Path = orLoose(f.Path, f.Addr)
	}
	return asError(r.reconfigure(l, &change{settings: l.settings, paths: leaves}))
}

func (r *router) pruneLeaves(l *lsp, texts []string) error {
	_, addrs, err := r.leavesOf(l, texts, true)
	switch {
	case err != nil:
		return err
	case len(addrs) == len(l.leaves):
		return errors.New("a tree cannot lose its last leaf")
	case r.asks(l):
		r.askOrGoAhead(&question{lsp: l, prune: addrs})
		return nil
	}
	return asError(r.reconfigure(l, &change{settings: l.settings, prune: addrs}))
}

func (r *router) askOrGoAhead(q *question) {
	if !r.ask(q) {
		r.conclude(q, nil)
	}
}

func (r *router) reoptimize(l *lsp, texts []string) error {
	_, addrs, err := r.leavesOf(l, texts, true)
	if err != nil {
		return err
	}
	if r.delegated(l) {
		return fmt.Errorf("%s is delegated, and a router may not ask for paths for such an LSP (RFC 8231 §5.8.3)", l.name)
	}
	if len(addrs) == 0 {
		for _, f := range l.leaves {
			addrs = append(addrs, f.addr)
		}
	}
	if !r.ask(&question{lsp: l, move: addrs, reoptimize: true}) {
		return fmt.Errorf("%s has no PCE that can compute paths for %s", r.name, l.name)
	}
	return nil
}
