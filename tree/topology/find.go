package topology

import (
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/tree/textfile"
)

// NodeAt returns the node that has addr as its router ID, interface address,
// SRv6 SID or other address. A nil Topology has no nodes.
func (t *Topology) NodeAt(addr netip.Addr) (NodeID, bool) {
	if t != nil {
		if o, ok := t.byAddr.get(addr.Unmap()); ok {
			return o.node, true
		}
	}
	return NoNode, false
}

// NameOf returns the name of the node at addr, or else the address as text. t may be nil.
func (t *Topology) NameOf(addr netip.Addr) string {
	if id, ok := t.NodeAt(addr); ok {
		return t.nodes[id].Name
	}
	return addr.String()
}

// Find returns the node with a name, an address or a file's identifier. Where
// that leaves no doubt, a name may differ in letter case, accents, spaces and punctuation.
func (t *Topology) Find(text string) (NodeID, error) {
	text = strings.TrimSpace(text)
	if id, ok := t.byName[text]; ok {
		return id, nil
	}
	if addr, err := netip.ParseAddr(text); err == nil {
		if id, ok := t.NodeAt(addr); ok {
			return id, nil
		}
		return NoNode, fmt.Errorf("no node of the topology has address %s", addr)
	}
	if id, ok := t.named(text); ok {
		return id, nil
	}
	if i := slices.IndexFunc(t.nodes, func(n Node) bool { return n.FileID == text }); i >= 0 && text != "" {
		return NodeID(i), nil
	}
	return NoNode, &unknownName{t, text}
}

// Names returns a resolver from node names to router IDs, or nil if t is nil.
func (t *Topology) Names() tree.Resolver {
	if t == nil {
		return nil
	}
	return func(name string) (netip.Addr, error) {
		if id, ok := t.named(name); ok {
			return t.nodes[id].RouterID, nil
		}
		return netip.Addr{}, &unknownName{t, name}
	}
}

func (t *Topology) named(name string) (NodeID, bool) {
	if id, ok := t.byName[name]; ok {
		return id, true
	}
	// With its punctuation dropped, a hop or a mistyped address could pass for a name.
	if strings.ContainsAny(name, ":#@") || !strings.ContainsFunc(name, unicode.IsLetter) {
		return NoNode, false
	}
	t.folding.Do(t.indexFolded)
	alike := t.byFolded[foldName(name)]
	if len(alike) > 1 {
		alike = slices.DeleteFunc(slices.Clone(alike), func(id NodeID) bool { return !strings.EqualFold(t.nodes[id].Name, name) })
	}
	if len(alike) != 1 {
		return NoNode, false
	}
	return alike[0], true
}

func (t *Topology) indexFolded() {
	t.byFolded = make(map[string][]NodeID, len(t.nodes))
	for id := range NodeID(len(t.nodes)) {
		folded := foldName(t.nodes[id].Name)
		t.byFolded[folded] = append(t.byFolded[folded], id)
	}
}

// foldName keeps a name's letters and digits, and what parts two numbers: r1-1 is not r11.
func foldName(name string) string {
	var b strings.Builder
	afterDigit, parted := false, false
	for _, r := range norm.NFKD.String(name) {
		switch {
		case unicode.IsDigit(r) && afterDigit && parted:
			b.WriteByte('-')
		case !unicode.IsDigit(r) && !unicode.IsLetter(r):
			parted = true
			continue
		}
		b.WriteRune(unicode.ToLower(r))
		afterDigit, parted = unicode.IsDigit(r), false
	}
	return b.String()
}

// unknownName looks for suggestions only when printed, since the hop parser tries every label as a name.
type unknownName struct {
	in   *Topology
	name string
}

func (e *unknownName) Error() string {
	const mostListed = 8
	var all, alike []string
	folded := foldName(e.name)
	for _, n := range e.in.nodes {
		all = append(all, n.Name)
		label := strings.TrimSuffix(n.Name, "_"+n.FileID)
		if folded != "" && (foldName(label) == folded || foldName(n.Name) == folded) {
			alike = append(alike, n.Name)
		}
	}
	if count := len(alike); count > 1 {
		if count > mostListed {
			alike = append(alike[:mostListed], "...")
		}
		return fmt.Sprintf("%q could be any of %d nodes: %s", e.name, count, strings.Join(alike, ", "))
	}
	if near := textfile.Nearest(e.name, all); near != "" {
		return fmt.Sprintf("no node is called %q; did you mean %q?", e.name, near)
	}
	return fmt.Sprintf("no node is called %q", e.name)
}

// LinkName returns A--B, or A--B#2 for the second of parallel links.
func (t *Topology) LinkName(id LinkID) string {
	l := &t.links[id]
	name := t.nodes[l.A.Node].Name + "--" + t.nodes[l.B.Node].Name
	if all := t.LinksBetween(l.A.Node, l.B.Node); len(all) > 1 {
		name += "#" + strconv.Itoa(slices.Index(all, id)+1)
	}
	return name
}

// FindSRLG reads a risk group written srlg:N, and returns it with its links.
func (t *Topology) FindSRLG(text string) (srlg uint32, links []LinkID, err error) {
	number, err := strconv.ParseUint(strings.TrimPrefix(strings.ToLower(strings.TrimSpace(text)), "srlg:"), 10, 32)
	if err != nil {
		return 0, nil, fmt.Errorf("%q is not a risk group; write its number, as in srlg:7", text)
	}
	for id := range t.links {
		if slices.Contains(t.links[id].SRLGs, uint32(number)) {
			links = append(links, LinkID(id))
		}
	}
	if links == nil {
		err = fmt.Errorf("no link of the topology is in risk group %d", number)
	}
	return uint32(number), links, err
}

// FindLinks reads a LinkName, either way round, or an interface address.
// Without its number, the name of parallel links means them all.
func (t *Topology) FindLinks(text string) ([]LinkID, error) {
	text = strings.ReplaceAll(strings.TrimSpace(text), "–", "--")
	if addr, err := netip.ParseAddr(text); err == nil {
		if o, ok := t.byAddr.get(addr); ok && o.link != NoLink {
			return []LinkID{o.link}, nil
		}
		return nil, fmt.Errorf("no link of the topology has address %s", addr)
	}
	ends, nth := text, 0
	if at := strings.LastIndexByte(text, '#'); at >= 0 {
		if n, err := strconv.Atoi(text[at+1:]); err == nil && n > 0 {
			ends, nth = text[:at], n
		}
	}
	a, b, err := t.findEnds(ends)
	if err != nil {
		return nil, err
	}
	links := t.LinksBetween(a, b)
	switch {
	case len(links) == 0:
		return nil, fmt.Errorf("no link joins %s and %s", t.nodes[a].Name, t.nodes[b].Name)
	case nth > len(links):
		return nil, fmt.Errorf("there is no link %q: the last between those nodes is #%d", text, len(links))
	case nth > 0:
		return links[nth-1 : nth : nth], nil
	}
	return slices.Clip(links), nil
}

// findEnds tries each "--" in turn, since a name may hold one.
func (t *Topology) findEnds(text string) (a, b NodeID, err error) {
	err = fmt.Errorf("%q is not a link; write its two nodes as A--B", text)
	for at := range len(text) {
		if !strings.HasPrefix(text[at:], "--") {
			continue
		}
		if a, err = t.Find(text[:at]); err != nil {
			continue
		}
		if b, err = t.Find(text[at+2:]); err == nil {
			break
		}
	}
	return a, b, err
}
