package lspview

// This file keeps the stale marks of a resync that the PCE asks for (RFC 8232 §6.2).

func (r *request) resyncsRouter() bool { return r.Op == OpResync && r.PLSPID == 0 }

// beginResync marks as stale what a request, which may be nil or of another
// kind, asks to have reported again. A late answer begins it anew.
func (s *Store) beginResync(req *request) {
	if req == nil || req.Op != OpResync || req.asked == nil || req.asked.resyncing {
		return
	}
	req.asked.resyncing = true
	if r := req.router; req.resyncsRouter() {
		if r.sync.kind != SyncTriggered || r.sync.done { // Of several at once, the first remembers.
			r.earlierSync = r.sync
		}
		r.sync = syncState{kind: SyncTriggered, started: req.Sent}
	}
	s.markResynced(req, true)
}

// abandonResync takes back the marks of a resync that is refused or ignored.
func (s *Store) abandonResync(req *request) {
	if req.asked == nil || !req.asked.resyncing || !req.router.up {
		return
	}
	req.asked.resyncing = false
	if r := req.router; req.resyncsRouter() {
		if r.sync = r.earlierSync; !r.sync.done {
			return // What is stale may be so from before.
		}
	}
	s.markResynced(req, false)
}

func (s *Store) markResynced(req *request, stale bool) {
	if req.resyncsRouter() {
		s.markStale(req.router, stale)
	}
	for _, i := range req.lsps {
		s.setStale(s.lsps.at(i), stale)
	}
}
