package lspview

import (
	"bytes"

	"github.com/pcepcon/pcepcon/tree"
)

// packedPaths are the [Paths] of a leaf or a point-to-point LSP as they are stored.
type packedPaths struct{ intended, recorded, lastKnown []byte }

// current is the path as it is now reported.
func (p packedPaths) current() []byte {
	if len(p.recorded) > 0 {
		return p.recorded
	}
	return p.intended
}

// route is the path to draw and to diagnose with.
func (p packedPaths) route() []byte {
	if len(p.lastKnown) > 0 {
		return p.lastKnown
	}
	return p.current()
}

func (p packedPaths) equal(q packedPaths) bool {
	return bytes.Equal(p.intended, q.intended) && bytes.Equal(p.recorded, q.recorded) && bytes.Equal(p.lastKnown, q.lastKnown)
}

// pack packs a report's paths into p's own buffers, and returns them.
func (p *packedPaths) pack(intended, recorded tree.Path) packedPaths {
	p.intended, p.recorded = intended.AppendPacked(p.intended[:0]), recorded.AppendPacked(p.recorded[:0])
	return *p
}

// merge returns the paths that hold after a report with the given paths and
// status. RFC 8623 §6.6.2 lets a report give only the recorded path of what is
// up, and an empty path for what is down.
func (p packedPaths) merge(given packedPaths, status Status) packedPaths {
	next := packedPaths{intended: given.intended, recorded: given.recorded}
	replanned := len(given.intended) > 0 && len(p.intended) > 0 && !bytes.Equal(given.intended, p.intended)
	switch {
	case len(given.recorded) > 0:
		if len(given.intended) == 0 {
			next.intended = p.intended
		}
	case status.IsUp():
		if len(given.intended) == 0 {
			next.intended, next.recorded = p.intended, p.recorded
		}
	case len(given.intended) == 0:
		next.lastKnown = p.route()
	case !replanned && (len(p.intended) > 0 || hasLooseHop(given.intended)) && !bytes.Equal(p.route(), given.intended):
		// The same intention as before, but the recorded path says where it broke.
		next.lastKnown = p.route()
	}
	return next
}

func hasLooseHop(packed []byte) bool {
	for _, hop := range unpack(packed) {
		if hop.IsLoose() {
			return true
		}
	}
	return false
}

// replanned reports whether next has another intended path than p. Losing the
// path with a failure, and getting it back, is not that.
func (p packedPaths) replanned(next packedPaths) bool {
	regained := len(p.intended) == 0 && len(p.lastKnown) > 0
	return len(next.intended) > 0 && !regained && !bytes.Equal(p.intended, next.intended)
}

// moved reports whether next takes another way than p. A recorded path that
// only confirms the intended one, or new labels, are no move.
func (p packedPaths) moved(next packedPaths) bool {
	from, to := p.route(), next.route()
	if len(to) == 0 || bytes.Equal(from, to) {
		return false
	}
	if firstRecord := len(p.recorded)+len(p.lastKnown) == 0; firstRecord && len(from) > 0 && bytes.Equal(p.intended, next.intended) {
		return false
	}
	return !unpack(from).Places().Equal(unpack(to).Places())
}

func unpack(packed []byte) tree.Path {
	const usualHopSize = 5
	if len(packed) == 0 {
		return nil
	}
	return make(tree.Path, 0, len(packed)/usualHopSize).AppendUnpacked(packed)
}

func (p packedPaths) unpack(net network, root place) Paths {
	paths := Paths{Intended: unpack(p.intended), Recorded: unpack(p.recorded), LastKnown: unpack(p.lastKnown)}
	if net.Topology != nil && !bytes.Equal(p.intended, p.recorded) {
		strays, certain := net.strays(root, paths.Intended, paths.Recorded)
		paths.Strayed = strays && certain
	}
	switch {
	case paths.Recorded != nil:
		paths.Path = paths.Recorded
	case paths.Intended != nil:
		paths.Path = paths.Intended
	default:
		paths.Path = tree.Path{} // JSON shows [] and not nothing.
	}
	return paths
}
