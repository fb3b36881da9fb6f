package change

import (
	"encoding/binary"
	"slices"

	"github.com/pcepcon/pcepcon/lspview/words"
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
			m.Objects = append(m.Objects, "and "+words.Count(n, "more path", "more paths"))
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
