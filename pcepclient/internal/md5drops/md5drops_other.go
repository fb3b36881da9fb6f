//go:build !linux

package md5drops

import "net"

func socketDrops(net.Listener) (uint32, bool) { return 0, false }

func hostCounts() Counts { return parseCounts("") }
