package lspview

import (
	"bytes"
	"encoding/binary"
	"math"
	"net/netip"
	"slices"

	"github.com/pcepcon/pcepcon/tree"
)

// leafSet holds a tree's leaves without a pointer or an allocation for each.
// Changing one leaf costs the same however many there are.
type leafSet struct {
	leafList
	byIPv4   map[uint32]uint32 // Positions in all; small keys halve the map.
	byIPv6   map[[16]byte]uint32
	garbage  int // Bytes of data that no leaf uses any more.
	up, down int

	// through names a leaf whose path has a hop. It is built when a partial report
	// first branches from a hop that it does not itself contain.
	through map[tree.Hop]netip.Addr
}

// leafList is the part of a leafSet that a reader can take away. Data and causes
// are only ever appended to or replaced, so a copy need not copy those.
type leafList struct {
	all    []leafRecord
	data   []byte  // For each leaf: its address, then its paths as in a body.
	causes []cause // One report is the cause of many leaves' states.
}

type leafRecord struct {
	cause  uint32 // Of its status; an index into causes.
	offset uint32
	flaps  counter
	status Status
	flags  leafFlags
}

type leafFlags uint8

const (
	leafDetached   leafFlags = 1 << iota
	leafAsIntended           // The recorded path equals the intended one, and is not stored twice.
	leafFallen               // It is down, and was up on the same path just before.
	leafUnseen               // A report of the whole tree has begun and has not named it yet.
)

// with returns a list of the given leaves, which are copies of l's.
func (l leafList) with(leaves ...leafRecord) leafList { return leafList{leaves, l.data, l.causes} }

func (l leafList) copy() leafList { return l.with(slices.Clone(l.all)...) }

func (l leafList) since(leaf *leafRecord) cause { return l.causes[leaf.cause] }

func (l leafList) address(leaf *leafRecord) netip.Addr { return l.addressAt(leaf.offset) }

func (l leafList) addressAt(offset uint32) netip.Addr {
	addr, _ := tree.CutPackedAddr(l.data[offset:])
	return addr
}

// entry returns a leaf's paths, and the size of all that data holds for it.
func (l leafList) entry(leaf *leafRecord) (p packedPaths, size int) {
	rest := l.data[leaf.offset:]
	rest = rest[1+rest[0]:]
	p.intended, rest = cutPart(rest)
	p.recorded, rest = cutPart(rest)
	p.lastKnown, rest = cutPart(rest)
	if leaf.flags&leafAsIntended != 0 {
		p.recorded = p.intended
	}
	return p, len(l.data) - len(rest) - int(leaf.offset)
}

func (l leafList) paths(leaf *leafRecord) packedPaths {
	p, _ := l.entry(leaf)
	return p
}

func (l leafList) leaf(leaf *leafRecord, net network, root place) Leaf {
	addr := l.address(leaf)
	return Leaf{Address: addr, Node: net.nameAt(addr), Status: leaf.status, Paths: l.paths(leaf).unpack(net, root),
		Detached: leaf.flags&leafDetached != 0, Since: l.since(leaf).at.time(), Flaps: int(leaf.flaps)}
}

func ipv4Key(addr netip.Addr) uint32 {
	octets := addr.As4()
	return binary.BigEndian.Uint32(octets[:])
}

func (t *leafSet) position(addr netip.Addr) (i uint32, ok bool) {
	if addr.Is4() {
		i, ok = t.byIPv4[ipv4Key(addr)]
	} else {
		i, ok = t.byIPv6[addr.As16()]
	}
	return i, ok
}

// find returns a leaf, which stays valid until the next add or remove, or nil.
func (t *leafSet) find(addr netip.Addr) *leafRecord {
	if i, ok := t.position(addr); ok {
		return &t.all[i]
	}
	return nil
}

func (t *leafSet) index(addr netip.Addr, i int) {
	switch {
	case addr.Is4() && t.byIPv4 == nil:
		t.byIPv4 = make(map[uint32]uint32, cap(t.all))
		fallthrough
	case addr.Is4():
		t.byIPv4[ipv4Key(addr)] = uint32(i)
	case t.byIPv6 == nil:
		t.byIPv6 = make(map[[16]byte]uint32, cap(t.all))
		fallthrough
	default:
		t.byIPv6[addr.As16()] = uint32(i)
	}
}

// reserve makes room for the leaves of a first report, so that most trees have none to spare.
func (t *leafSet) reserve(leaves []LeafReport, parts float64) {
	const usualHopSize, usualRest = 5, 8
	size := 0
	for i := range leaves {
		size += usualRest + usualHopSize*max(len(leaves[i].Intended), len(leaves[i].Recorded))
	}
	times := func(n int) int { return int(math.Ceil(float64(n) * parts)) }
	t.all, t.data = withRoom(t.all, times(len(leaves))), withRoom(t.data, times(size))
}

// withRoom doubles where append would grow by a quarter, which for a tree that
// comes in many parts leaves several times its size as garbage.
func withRoom[T any](s []T, n int) []T {
	if n <= cap(s)-len(s) {
		return s
	}
	return append(make([]T, 0, max(len(s)+n, 2*len(s))), s...)
}

// sort puts a copy of the list in address order.
func (l leafList) sort() {
	slices.SortFunc(l.all, func(a, b leafRecord) int { return l.addressAt(a.offset).Compare(l.addressAt(b.offset)) })
}

func (t *leafSet) add(addr netip.Addr, status Status, paths packedPaths, since cause) *leafRecord {
	t.all = append(t.all, leafRecord{cause: t.keepCause(since), status: status})
	leaf := &t.all[len(t.all)-1]
	t.index(addr, len(t.all)-1)
	t.tally(status, 1)
	t.store(leaf, addr, paths)
	return leaf
}

// keepCause returns the index of a cause. Those that no leaf has are dropped once they are the most.
func (t *leafSet) keepCause(c cause) uint32 {
	const slack = 16
	if len(t.causes) > 2*len(t.all)+slack {
		old := t.causes
		t.causes = make([]cause, 0, len(old))
		for i := range t.all {
			t.all[i].cause = t.keepCause(old[t.all[i].cause])
		}
	}
	if len(t.causes) == 0 || t.causes[len(t.causes)-1] != c {
		t.causes = append(t.causes, c)
	}
	return uint32(len(t.causes) - 1)
}

func (t *leafSet) tally(status Status, sign int) {
	if status.IsUp() {
		t.up += sign
	} else if status.failed() {
		t.down += sign
	}
}

func (t *leafSet) setPaths(leaf *leafRecord, paths packedPaths) {
	_, size := t.entry(leaf)
	t.garbage += size
	t.store(leaf, t.address(leaf), paths)
	t.compact()
}

func (t *leafSet) store(leaf *leafRecord, addr netip.Addr, p packedPaths) {
	t.noteHops(addr, p)
	leaf.flags &^= leafAsIntended
	if len(p.recorded) > 0 && bytes.Equal(p.recorded, p.intended) {
		leaf.flags |= leafAsIntended
		p.recorded = nil
	}
	leaf.offset = uint32(len(t.data))
	t.data = appendPart(appendPart(appendPart(tree.AppendPackedAddr(t.data, addr), p.intended), p.recorded), p.lastKnown)
}

// remove drops a leaf that is there, and moves the last one into its place.
func (t *leafSet) remove(addr netip.Addr) {
	i, _ := t.position(addr)
	_, size := t.entry(&t.all[i])
	t.garbage += size
	t.tally(t.all[i].status, -1)
	last := len(t.all) - 1
	t.all[i] = t.all[last]
	t.index(t.address(&t.all[i]), int(i))
	t.all = t.all[:last]
	if addr.Is4() {
		delete(t.byIPv4, ipv4Key(addr))
	} else {
		delete(t.byIPv6, addr.As16())
	}
	t.compact()
}

// compact copies what is in use once half is not, which spreads its cost evenly
// over the changes that made the garbage.
func (t *leafSet) compact() {
	if t.garbage <= len(t.data)/2 {
		return
	}
	data := make([]byte, 0, len(t.data)-t.garbage)
	for i := range t.all {
		leaf := &t.all[i]
		_, size := t.entry(leaf)
		entry := t.data[leaf.offset:][:size]
		leaf.offset = uint32(len(data))
		data = append(data, entry...)
	}
	t.data, t.garbage, t.through = data, 0, nil
}

func (t *leafSet) noteHops(addr netip.Addr, p packedPaths) {
	if t.through == nil {
		return
	}
	var buffer [16]tree.Hop
	for _, hop := range tree.Path(buffer[:0]).AppendUnpacked(p.intended).AppendUnpacked(p.recorded).AppendUnpacked(p.lastKnown) {
		if hop.Addr() != addr { // A path to a leaf is found through the leaf.
			t.through[hop.WithLoose(false)] = addr
		}
	}
}

// pathTo returns a stored path up to and including branch.
func (t *leafSet) pathTo(branch tree.Hop, recorded bool) (tree.Path, bool) {
	branch = branch.WithLoose(false)
	along := func(leaf *leafRecord) (tree.Path, bool) {
		if leaf == nil || leaf.flags&leafDetached != 0 {
			return nil, false
		}
		return t.paths(leaf).upTo(branch, recorded)
	}
	if path, ok := along(t.find(branch.Addr())); ok {
		return path, true
	}
	if t.through == nil {
		t.through = map[tree.Hop]netip.Addr{}
		for i := range t.all {
			t.noteHops(t.address(&t.all[i]), t.paths(&t.all[i]))
		}
	}
	addr, ok := t.through[branch]
	if !ok {
		return nil, false
	}
	if path, ok := along(t.find(addr)); ok {
		return path, true
	}
	for i := range t.all { // That leaf has moved or gone; another may still pass there.
		if path, ok := along(&t.all[i]); ok {
			t.through[branch] = t.address(&t.all[i])
			return path, true
		}
	}
	delete(t.through, branch)
	return nil, false
}

// upTo cuts the first of the paths that has hop, trying the recorded or the intended one first.
func (p packedPaths) upTo(hop tree.Hop, recorded bool) (tree.Path, bool) {
	if recorded {
		p.intended, p.recorded = p.recorded, p.intended
	}
	for _, packed := range [][]byte{p.intended, p.recorded, p.lastKnown} {
		path := unpack(packed)
		if i := slices.IndexFunc(path, func(h tree.Hop) bool { return h.WithLoose(false) == hop }); i >= 0 {
			return path[:i+1], true
		}
	}
	return nil, false
}
