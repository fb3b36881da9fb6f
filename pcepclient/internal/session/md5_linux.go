package session

import "golang.org/x/sys/unix"

func setKey(fd uintptr, ipv6Socket bool, key MD5Key) error {
	sig := unix.TCPMD5Sig{
		Flags:     unix.TCP_MD5SIG_FLAG_PREFIX,
		Prefixlen: uint8(key.Peer.Bits()),
		Keylen:    uint16(len(key.Key)),
	}
	copy(sig.Key[:], key.Key)
	// Data is a sockaddr after its family: the port, for IPv6 the flow label,
	// then the address. An IPv6 socket knows IPv4 peers by mapped address.
	peer := key.Peer.Masked().Addr()
	if ipv6Socket {
		address := peer.As16()
		sig.Addr.Family = unix.AF_INET6
		copy(sig.Addr.Data[6:], address[:])
	} else {
		sig.Addr.Family = unix.AF_INET
		copy(sig.Addr.Data[2:], peer.AsSlice())
	}
	return unix.SetsockoptTCPMD5Sig(int(fd), unix.IPPROTO_TCP, unix.TCP_MD5SIG_EXT, &sig)
}
