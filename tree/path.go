package tree

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"
)

// Path is the hops after the root, ending at the leaf. In JSON it is a list of strings.
type Path []Hop

// String returns the hops joined by commas, as ParsePath reads them.
func (p Path) String() string {
	var b []byte
	for i, hop := range p {
		if i > 0 {
			b = append(b, ',')
		}
		b = hop.appendText(b)
	}
	return string(b)
}

// Equal reports whether the two paths have the same hops.
func (p Path) Equal(other Path) bool { return slices.Equal(p, other) }

// Places returns the path without its labels and unknown subobjects, which is
// how an intended path is compared with a recorded one. It may share p's memory.
func (p Path) Places() Path {
	notPlace := func(h Hop) bool { return !h.isPlace() }
	if !slices.ContainsFunc(p, notPlace) {
		return p
	}
	return slices.DeleteFunc(slices.Clone(p), notPlace)
}

// End returns the address at which the path arrives, if its last place has one.
func (p Path) End() netip.Addr {
	for _, hop := range slices.Backward(p) {
		if hop.isPlace() {
			return hop.Addr()
		}
	}
	return netip.Addr{}
}

// ParsePath reads hops joined by commas.
func ParsePath(text string, names Resolver) (Path, error) {
	if strings.TrimSpace(text) == "" {
		return nil, nil
	}
	path := make(Path, 0, strings.Count(text, ",")+1)
	for word := range strings.SplitSeq(text, ",") {
		hop, err := ParseHop(word, names)
		if err != nil {
			return nil, fmt.Errorf("hop %d: %w", len(path)+1, err)
		}
		path = append(path, hop)
	}
	return path, nil
}

// Leaf is a destination of a tree and the path to it, which is empty if not known.
type Leaf struct {
	Addr netip.Addr `json:"address"`
	Path Path       `json:"path"`
}

// String returns the text that ParseLeaf reads.
func (l Leaf) String() string {
	if len(l.Path) == 0 {
		return l.Addr.String()
	}
	return l.Addr.String() + "=" + l.Path.String()
}

// ParseLeaf reads ADDR or ADDR=HOP,HOP,... It does not check that the path ends
// at the leaf: the last hop may be one of the leaf's interfaces, or a label.
func ParseLeaf(text string, names Resolver) (Leaf, error) {
	address, hops, hasPath := strings.Cut(text, "=")
	addr, err := ParseAddr(address, names)
	if err != nil {
		return Leaf{}, err
	}
	path, err := ParsePath(hops, names)
	if err == nil && hasPath && len(path) == 0 {
		err = errors.New(`no hops follow "="`)
	}
	if err != nil {
		return Leaf{}, fmt.Errorf("leaf %q: %w", strings.TrimSpace(address), err)
	}
	return Leaf{Addr: addr, Path: path}, nil
}
