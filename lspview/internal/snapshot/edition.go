package snapshot

import (
	"time"

	"github.com/pcepcon/pcepcon/lspview/internal/network"
)

// Edition tells whether something that was worked out from every LSP is still current.
type Edition struct {
	Number uint64 // Rises with every change to an LSP, a session's state or the topology.
	Net    network.Network
	Items  int // LSPs and leaves.
	Now    time.Time
	Replay bool
}

// manyItems is where work on every LSP and leaf begins to take longer than a frame.
const manyItems = 20_000

// IsLarge reports whether a screen would have to wait for work on every LSP.
func (e Edition) IsLarge() bool { return e.Items >= manyItems }

// RestAfter returns until when work on so many items, begun at start, should not be repeated.
func RestAfter(start time.Time, items int) time.Time {
	const restFactor = 4
	if items < manyItems {
		return time.Time{}
	}
	return time.Now().Add(restFactor * time.Since(start))
}
