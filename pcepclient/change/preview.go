package change

import (
	"encoding/binary"
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/units"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

// mostPathLines is how many paths in a row a message's preview spells out.
const mostPathLines = 8

// messageOf describes a message by its standard form, which is what can be read.
func messageOf(standard, sent []byte) Message {
	m := Message{Type: "message", Objects: []string{}, Bytes: sent}
	if len(standard) < wire.HeaderSize {
		return m
	}
	m.Type = wire.MessageType(standard[1]).String()
	short, omitted := abridge(standard)
	fields := wire.Inspect(short).Fields
	for _, object := range fields[min(1, len(fields)):] {
		m.Objects = append(m.Objects, object.Name+"  "+object.Value)
		if n := omitted[object.End]; n > 0 {
			m.Objects = append(m.Objects, "and "+units.Count(n, "more path", "more paths"))
		}
	}
	return m
}

// abridge cuts long runs of paths short, and counts those left out at each
// offset of the result. A message that is wrongly framed is left whole.
func abridge(message []byte) (short []byte, omitted map[int]int) {
	if int(binary.BigEndian.Uint16(message[2:])) != len(message) {
		return message, nil
	}
	short, omitted = slices.Clone(message[:wire.HeaderSize]), map[int]int{}
	for rest, paths := message[wire.HeaderSize:], 0; len(rest) > 0; {
		if len(rest) < wire.HeaderSize {
			return message, nil
		}
		class, length := wire.ObjectClass(rest[0]), int(binary.BigEndian.Uint16(rest[2:]))
		if length < wire.HeaderSize || length > len(rest) {
			return message, nil
		}
		if paths++; class != wire.ClassERO && class != wire.ClassSERO {
			paths = 0
		}
		if paths > mostPathLines {
			omitted[len(short)]++
		} else {
			short = append(short, rest[:length]...)
		}
		rest = rest[length:]
	}
	binary.BigEndian.PutUint16(short[2:], uint16(len(short)))
	return short, omitted
}

func (d *draft) titleOf(action Action, s *subject, diff spec.Diff, changes []AttributeChange) string {
	switch {
	case action == Create && s.after.P2MP:
		return fmt.Sprintf("create tree %s with %s", s, units.Count(len(diff.Added), "leaf", "leaves"))
	case action == Create:
		return fmt.Sprintf("create %s to %s (%s)", s, d.leafWords(diff.Added), s.after.Setup)
	case action == Delete:
		return fmt.Sprintf("delete %s", s)
	case action == Add:
		return fmt.Sprintf("add %s to %s", d.leafWords(diff.Added), s)
	case action == Prune:
		return fmt.Sprintf("prune %s from %s", d.leafWords(diff.Pruned), s)
	case s.after.NoDisjointPath:
		return fmt.Sprintf("withdraw the path of %s", s)
	case action == Reroute && s.after.P2MP:
		return fmt.Sprintf("reroute %s of %s", d.leafWords(diff.Moved), s)
	case action == Reroute:
		return fmt.Sprintf("reroute %s", s)
	}
	var parts []string
	for verb, leaves := range map[string][]spec.Leaf{"add ": diff.Added, "prune ": diff.Pruned, "move ": diff.Moved} {
		if len(leaves) > 0 && s.after.P2MP {
			parts = append(parts, verb+d.leafWords(leaves))
		} else if len(leaves) > 0 {
			parts = append(parts, "path")
		}
	}
	slices.Sort(parts)
	for _, change := range changes {
		parts = append(parts, change.Name)
	}
	return fmt.Sprintf("update %s: %s", s, strings.Join(parts, ", "))
}

// leafWords names a few leaves, and counts many.
func (d *draft) leafWords(leaves []spec.Leaf) string {
	if len(leaves) > 3 {
		return units.Count(len(leaves), "leaf", "leaves")
	}
	var names []string
	for _, leaf := range leaves {
		names = append(names, d.nameOf(leaf.Addr))
	}
	return units.List(names)
}

func (d *draft) nameNodes() {
	if d.topo == nil {
		return
	}
	d.Names = map[netip.Addr]string{}
	name := func(addr netip.Addr) {
		if node, ok := d.topo.NodeAt(addr); ok {
			d.Names[addr] = d.topo.Node(node).Name
		}
	}
	for _, step := range slices.Concat(d.Steps, d.Kept) {
		name(step.Root)
		for _, leaf := range slices.Concat(step.Before, step.After) {
			name(leaf.Address)
			for _, hop := range leaf.Path {
				name(hop.Addr())
			}
		}
	}
}
