package db

import (
	"cmp"
	"context"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/pcepcon/pcepcon/lspview/internal/model"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/tree/topology"
)

func (d *DB) LSPAt(key model.Key) *LSP {
	if r := d.Routers[key.PCC]; r != nil {
		return d.LSPs.Live(r.IDs.Get(key.PLSPID))
	}
	return nil
}

// namedOn returns a router's LSPs of one name. Names should be unique there, but FRR's may not be.
func (d *DB) namedOn(r *Router, name string) (found []*LSP) {
	for _, page := range r.IDs.pages {
		for _, i := range page {
			if i != 0 && d.LSPs.At(i).Name == name {
				found = append(found, d.LSPs.At(i))
			}
		}
	}
	return found
}

// WithLSP runs use, under the lock, on the LSP that ref names.
func (d *DB) WithLSP(ctx context.Context, ref model.Ref, use func(*LSP) error) error {
	var found []*LSP
	if ref.PCC == "" && ref.Name != "" {
		// An index of names would cost every LSP more than this costs a person.
		err := d.Scan(ctx, func(l *LSP) {
			if l.Name == ref.Name {
				found = append(found, l)
			}
		})
		if err != nil {
			return err
		}
	}
	defer d.Lock()()
	l, err := d.resolve(ref, found)
	if err != nil {
		return err
	}
	return use(l)
}

// resolve picks the one LSP that ref names, given those of its name if it names no router.
func (d *DB) resolve(ref model.Ref, found []*LSP) (*LSP, error) {
	wanted, where := ref.Name, ""
	if ref.PCC != "" {
		r, err := d.FindRouter(ref.PCC)
		if err != nil {
			return nil, err
		}
		where = " on " + r.label()
		if ref.PLSPID == 0 && ref.Name != "" {
			found = d.namedOn(r, ref.Name)
		} else if l := d.LSPs.Live(r.IDs.Get(ref.PLSPID)); l != nil {
			found = []*LSP{l}
		}
	} else if ref.Name == "" {
		return nil, model.Errorf(model.ErrBadQuery, "name an LSP, or give its router and PLSP-ID")
	}
	if wanted == "" {
		wanted = fmt.Sprintf("with PLSP-ID %d", ref.PLSPID)
	}
	found = slices.DeleteFunc(found, func(l *LSP) bool {
		return l.Router == nil || ref.Name != "" && l.Name != ref.Name || ref.PLSPID != 0 && l.PLSPID != ref.PLSPID
	})
	switch len(found) {
	case 0:
		return nil, model.Errorf(model.ErrNotFound, "no LSP %s%s", wanted, where)
	case 1:
		return found[0], nil
	}
	return nil, ambiguous(ref.Name, found)
}

func ambiguous(name string, found []*LSP) error {
	slices.SortFunc(found, func(a, b *LSP) int {
		return cmp.Or(a.Router.Compare(b.Router), cmp.Compare(a.PLSPID, b.PLSPID))
	})
	oneRouter := found[0].Router == found[len(found)-1].Router
	var choices []string
	for _, l := range found[:min(len(found), 20)] {
		switch r := l.Router; {
		case oneRouter:
			choices = append(choices, fmt.Sprint(l.PLSPID))
		case r.NodeName != "":
			choices = append(choices, fmt.Sprintf("%s (%s)", r.PCC, r.NodeName))
		default:
			choices = append(choices, string(r.PCC))
		}
	}
	if more := len(found) - len(choices); more > 0 {
		choices = append(choices, fmt.Sprintf("and %d more", more))
	}
	if oneRouter {
		return model.Errorf(model.ErrAmbiguous, "%s has several LSPs named %s, with PLSP-IDs %s", found[0].Router.label(), name, model.CommaList(choices))
	}
	return model.Errorf(model.ErrAmbiguous, "several routers have an LSP named %s; pick one with --pcc: %s", name, model.CommaList(choices))
}

// FindRouter takes a PCC, an address or a node name.
func (d *DB) FindRouter(text string) (*Router, error) {
	if r := d.Routers[model.PCC(text)]; r != nil {
		return r, nil
	}
	addr, _ := netip.ParseAddr(text)
	node := topology.NoNode
	if d.Net.Topology != nil {
		if found, err := d.Net.Find(text); err == nil {
			node = found
		}
	}
	var found []*Router
	for _, r := range d.Routers {
		if addr.IsValid() && (r.Addr == addr.Unmap() || r.sender == addr) || node != topology.NoNode && r.node == node ||
			text != "" && r.Conn.Opened.Peer.EntityID == text {
			found = append(found, r)
		}
	}
	if live := slices.DeleteFunc(slices.Clone(found), func(r *Router) bool { return !r.Up }); len(live) > 0 {
		found = live
	}
	switch len(found) {
	case 0:
		return nil, model.Errorf(model.ErrNotFound, "no router %s has connected", text)
	case 1:
		return found[0], nil
	}
	var names []string
	for _, r := range slices.SortedFunc(slices.Values(found), (*Router).Compare) {
		names = append(names, string(r.PCC))
	}
	return nil, model.Errorf(model.ErrAmbiguous, "%s matches several routers: %s", text, words.All(names))
}

func (d *DB) FindGroup(name string) (*Group, error) {
	idText, _, _ := strings.Cut(name, "@")
	id, notNumber := strconv.ParseUint(idText, 10, 16)
	var named, numbered []*Group
	for _, g := range d.Groups.ByKey {
		if name != "" && g.Name() == name {
			named = append(named, g)
		} else if notNumber == nil && uint16(id) == g.Key.ID && (name == idText || name == g.Key.RowID()) {
			numbered = append(numbered, g)
		}
	}
	if named == nil {
		named = numbered
	}
	switch len(named) {
	case 0:
		return nil, model.Errorf(model.ErrNotFound, "no group %s", name)
	case 1:
		return named[0], nil
	}
	ids := make([]string, len(named))
	for i, g := range named {
		ids[i] = g.Key.RowID()
	}
	slices.Sort(ids)
	return nil, model.Errorf(model.ErrAmbiguous, "several groups are called %s; name one of %s", name, words.List(ids, len(ids), "or"))
}

// InstanceToDraw returns the instance that an LSP shows or, with other, the newest of the others.
func (d *DB) InstanceToDraw(l *LSP, other bool) (*LSP, error) {
	others := d.instances[l.Slot]
	switch {
	case !other:
		return l, nil
	case len(others) == 0:
		return nil, model.Errorf(model.ErrNotFound, "%s has only one instance", l.Title())
	}
	return &others[len(others)-1].LSP, nil
}
