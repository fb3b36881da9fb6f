package station

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"

	"github.com/pcepcon/pcepcon/commands/internal/socket"
)

// claimSocket listens on path, or with none in the default place. A demo that finds the default
// taken moves aside, so that it can run beside any other copy.
func claimSocket(path string, demo bool) (net.Listener, string, error) {
	mayMove := demo && path == ""
	path = cmp.Or(path, socket.DefaultPath())
	listener, err := socket.Listen(path)
	if errors.Is(err, socket.ErrInUse) && mayMove {
		path = filepath.Join(filepath.Dir(path), fmt.Sprintf("demo-%d.sock", os.Getpid()))
		listener, err = socket.Listen(path)
	}
	if errors.Is(err, socket.ErrInUse) {
		err = fmt.Errorf("%w\nUse 'pcepcon attach' for a console on it, or give this one a socket of its own with --socket", err)
	}
	return listener, path, err
}
