// Package md5drops notices connections that fail on TCP-MD5. The kernel drops
// their segments and tells no one, but it counts what each socket drops, and
// counts for the whole host why. The two together point to the cause.
package md5drops

import (
	"net"
	"strconv"
	"strings"
)

// Counts are a host's segments that failed on TCP-MD5, by cause.
type Counts struct {
	WrongKey   uint64
	Unsigned   uint64 // We have a key for the sender.
	Unexpected uint64 // It is signed, and we have none.
}

// A Watcher follows one listener. It is not safe for concurrent use.
type Watcher struct {
	listener net.Listener
	drops    uint32
	host     Counts
}

// Watch starts counting. It returns nil if this system or listener has no such counts.
func Watch(listener net.Listener) *Watcher {
	drops, ok := socketDrops(listener)
	if !ok {
		return nil
	}
	return &Watcher{listener: listener, drops: drops, host: hostCounts()}
}

// Check returns nothing unless the listener has dropped segments since the last
// call. Then it returns the host's failures since the listener last did so.
func (w *Watcher) Check() Counts {
	drops, ok := socketDrops(w.listener)
	if !ok || drops == w.drops {
		return Counts{}
	}
	before := w.host
	w.drops, w.host = drops, hostCounts()
	since := func(now, then uint64) uint64 { return now - min(now, then) }
	return Counts{since(w.host.WrongKey, before.WrongKey), since(w.host.Unsigned, before.Unsigned), since(w.host.Unexpected, before.Unexpected)}
}

// parseCounts reads Linux's netstat file, where a line of names precedes each line of values.
func parseCounts(text string) (counts Counts) {
	into := map[string]*uint64{"TCPMD5Failure": &counts.WrongKey, "TCPMD5NotFound": &counts.Unsigned, "TCPMD5Unexpected": &counts.Unexpected}
	lines := strings.Split(text, "\n")
	for i := 0; i+1 < len(lines); i += 2 {
		names, values := strings.Fields(lines[i]), strings.Fields(lines[i+1])
		for j := range min(len(names), len(values)) {
			if count := into[names[j]]; count != nil {
				*count, _ = strconv.ParseUint(values[j], 10, 64)
			}
		}
	}
	return counts
}
