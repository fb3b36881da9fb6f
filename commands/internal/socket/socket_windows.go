package socket

import (
	"net"
	"os"

	"golang.org/x/sys/windows"
)

const errRefused = windows.WSAECONNREFUSED

// bindPrivately relies on the access list that the socket inherits from its directory.
func bindPrivately(path string) (net.Listener, error) { return net.Listen("unix", path) }

func shorten(path string, _ int) (short string, release func(), err error) {
	return path, func() {}, nil
}

func lockDir(string) (unlock func()) { return func() {} }

func isOwnDir(dir string) bool {
	info, err := os.Stat(dir)
	return err == nil && info.IsDir()
}

func checkSharedDir(string) error { return nil }
