package socket

import (
	"os"
	"path/filepath"
	"strconv"
)

const (
	fileName = "control.sock"
	// servicePath is where the systemd unit puts the socket.
	servicePath = "/run/pcepcon/" + fileName
)

// DefaultPath is where this user's speaker serves when no path is given.
func DefaultPath() string {
	if dir := os.Getenv("XDG_RUNTIME_DIR"); filepath.IsAbs(dir) && isOwnDir(dir) {
		return filepath.Join(dir, "pcepcon", fileName)
	}
	return filepath.Join(sharedDir(), fileName)
}

// Find returns the path that a client tries when none is given: this user's speaker, or
// else the system's service.
func Find() string {
	own := DefaultPath()
	if _, err := os.Lstat(own); err != nil {
		if _, err := os.Lstat(filepath.Dir(servicePath)); err == nil {
			return servicePath
		}
	}
	return own
}

// sharedDir is this user's directory within the one where everybody may write.
func sharedDir() string {
	if os.Getuid() < 0 { // Windows, whose temporary directory is per user
		return filepath.Join(os.TempDir(), "pcepcon")
	}
	return filepath.Join(os.TempDir(), "pcepcon-"+strconv.Itoa(os.Getuid()))
}
