package md5drops

import (
	"net"
	"os"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

func socketDrops(listener net.Listener) (drops uint32, ok bool) {
	socket, ok := listener.(syscall.Conn)
	if !ok {
		return 0, false
	}
	raw, err := socket.SyscallConn()
	if err != nil {
		return 0, false
	}
	var info [unix.SK_MEMINFO_VARS]uint32
	var errno syscall.Errno
	err = raw.Control(func(fd uintptr) {
		// Package unix has no getter for an array.
		size := uint32(unsafe.Sizeof(info))
		_, _, errno = unix.Syscall6(unix.SYS_GETSOCKOPT, fd, unix.SOL_SOCKET, unix.SO_MEMINFO,
			uintptr(unsafe.Pointer(&info)), uintptr(unsafe.Pointer(&size)), 0)
	})
	return info[unix.SK_MEMINFO_DROPS], err == nil && errno == 0
}

func hostCounts() Counts {
	text, _ := os.ReadFile("/proc/net/netstat") // Without it, no cause is ever named.
	return parseCounts(string(text))
}
