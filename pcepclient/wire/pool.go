package wire

import "net/netip"

// A slab hands out values from one array, which is reused after a reset.
type slab[T any] struct {
	items []T
	used  int
}

// take returns n values for the caller to overwrite.
func (s *slab[T]) take(n int) []T {
	if n == 0 {
		return nil
	}
	if s.used+n > len(s.items) {
		// What was handed out keeps the old array alive for as long as it is needed.
		s.items, s.used = make([]T, max(n, 2*len(s.items))), 0
	}
	s.used += n
	return s.items[s.used-n : s.used : s.used]
}

// one returns a zero value.
func (s *slab[T]) one() *T {
	var zero T
	item := &s.take(1)[0]
	*item = zero
	return item
}

func (s *slab[T]) reset() { s.used = 0 }

// A pool holds the elements that fill state reports. Rarer ones are allocated.
type pool struct {
	objects    slab[Object]
	tlvs       slab[TLV]
	subobjects slab[Subobject]
	addrs      slab[netip.Addr]

	srps         slab[SRP]
	lsps         slab[LSP]
	routes       slab[Route]
	endPoints    slab[P2MPEndPoints]
	s2ls         slab[S2LS]
	lspas        slab[LSPA]
	bandwidths   slab[Bandwidth]
	metrics      slab[Metric]
	names        slab[SymbolicName]
	identifiers  slab[LSPIdentifiers]
	p2mpIDs      slab[P2MPIdentifiers]
	setupTypes   slab[PathSetupType]
	prefixes     slab[IPPrefix]
	srSubobjects slab[SR]
}

func (p *pool) reset() {
	p.objects.reset()
	p.tlvs.reset()
	p.subobjects.reset()
	p.addrs.reset()
	p.srps.reset()
	p.lsps.reset()
	p.routes.reset()
	p.endPoints.reset()
	p.s2ls.reset()
	p.lspas.reset()
	p.bandwidths.reset()
	p.metrics.reset()
	p.names.reset()
	p.identifiers.reset()
	p.p2mpIDs.reset()
	p.setupTypes.reset()
	p.prefixes.reset()
	p.srSubobjects.reset()
}
