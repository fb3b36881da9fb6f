// Package roster decides which router a session belongs to. A router is known by
// its speaker entity ID if it sends one, so that it can change its address or
// share one with others (RFC 8232 §3.2.1), and otherwise by its address.
package roster

import (
	"maps"
	"net/netip"
	"net/url"
	"strings"

	"github.com/pcepcon/pcepcon/lspview"
)

// A Roster pairs routers with their live sessions, of type H, whose zero value
// means none. It is not safe for concurrent use.
type Roster[H comparable] struct {
	byName   map[lspview.PCC]*router[H]
	byEntity map[string]*router[H]
	live     map[netip.Addr]int
	capacity int
}

type router[H comparable] struct {
	name     lspview.PCC
	addr     netip.Addr
	entityID string
	holder   H
	last     Parting
}

func (r *router[H]) isLive() bool {
	var none H
	return r != nil && r.holder != none
}

// Parting is what is remembered of a session that has ended.
type Parting struct {
	Complete bool // Every report on it was stored.
}

// Seat is what [Roster.Join] decides.
type Seat[H comparable] struct {
	PCC      lspview.PCC
	Formerly lspview.PCC // Its earlier name, if it has moved.
	Replaced H           // Its old session, if that is still live.
}

// New returns an empty roster. Once it holds capacity routers, it forgets those that are down.
func New[H comparable](capacity int) *Roster[H] {
	return &Roster[H]{
		byName: map[lspview.PCC]*router[H]{}, byEntity: map[string]*router[H]{},
		live: map[netip.Addr]int{}, capacity: capacity,
	}
}

// Address returns the address in a router's name.
func Address(pcc lspview.PCC) netip.Addr {
	text, _, _ := strings.Cut(string(pcc), "/")
	addr, _ := netip.ParseAddr(text)
	return addr
}

// Holder returns a router's live session.
func (r *Roster[H]) Holder(pcc lspview.PCC) (holder H) {
	if known := r.byName[pcc]; known != nil {
		return known.holder
	}
	return holder
}

// Connected reports whether any live session comes from addr.
func (r *Roster[H]) Connected(addr netip.Addr) bool { return r.live[addr] > 0 }

// InUse returns the router at another address whose live session has this entity ID.
func (r *Roster[H]) InUse(addr netip.Addr, entityID string) (lspview.PCC, bool) {
	if known := r.byEntity[entityID]; known.isLive() && known.addr != addr {
		return known.name, true
	}
	return "", false
}

// find returns the router that has had a session with just this identity, or nil.
func (r *Roster[H]) find(addr netip.Addr, entityID string) *router[H] {
	if entityID != "" {
		return r.byEntity[entityID]
	}
	if known := r.byName[lspview.PCC(addr.String())]; known != nil && known.entityID == "" {
		return known
	}
	return nil
}

// Previous returns the name of a known router and how its last session ended.
// Both are zero for a stranger, and the latter while that session is live.
func (r *Roster[H]) Previous(addr netip.Addr, entityID string) (lspview.PCC, Parting) {
	if known := r.find(addr, entityID); known != nil {
		return known.name, known.last
	}
	return "", Parting{}
}

// Distrust forgets how the last session of the router named by addr ended.
func (r *Roster[H]) Distrust(addr netip.Addr) {
	if known := r.byName[lspview.PCC(addr.String())]; known != nil {
		known.last = Parting{}
	}
}

// Join gives a router its new session.
func (r *Roster[H]) Join(addr netip.Addr, entityID string, holder H) Seat[H] {
	known := r.find(addr, entityID)
	seat := Seat[H]{PCC: r.nameFor(addr, entityID, known)}
	if known != nil && known.name != seat.PCC {
		seat.Formerly, seat.Replaced = known.name, known.holder
		r.remove(known)
	}
	if old := r.byName[seat.PCC]; old != nil {
		if old.isLive() {
			seat.Replaced = old.holder
		}
		r.remove(old)
	}
	r.makeRoom()
	joined := &router[H]{name: seat.PCC, addr: addr, entityID: entityID, holder: holder}
	r.byName[seat.PCC] = joined
	if entityID != "" {
		r.byEntity[entityID] = joined
	}
	r.live[addr]++
	return seat
}

// nameFor keeps the name that a router has at this address. A newcomer gets the
// plain address, unless a live router with another entity ID has it.
func (r *Roster[H]) nameFor(addr netip.Addr, entityID string, known *router[H]) lspview.PCC {
	plain := lspview.PCC(addr.String())
	switch other := r.byName[plain]; {
	case known != nil && known.addr == addr:
		return known.name
	case entityID != "" && other.isLive() && other.entityID != "":
		return plain + "/" + lspview.PCC(url.PathEscape(entityID)) // The ID may hold any bytes.
	}
	return plain
}

// Leave ends a session, and reports whether it was still the router's.
func (r *Roster[H]) Leave(pcc lspview.PCC, holder H, parting Parting) bool {
	known := r.byName[pcc]
	if known == nil || known.holder != holder {
		return false
	}
	r.vacate(known)
	known.last = parting
	return true
}

func (r *Roster[H]) vacate(known *router[H]) {
	if !known.isLive() {
		return
	}
	var none H
	known.holder = none
	if r.live[known.addr]--; r.live[known.addr] == 0 {
		delete(r.live, known.addr)
	}
}

func (r *Roster[H]) remove(known *router[H]) {
	r.vacate(known)
	delete(r.byName, known.name)
	delete(r.byEntity, known.entityID)
}

func (r *Roster[H]) makeRoom() {
	if len(r.byName) >= r.capacity {
		maps.DeleteFunc(r.byName, func(_ lspview.PCC, known *router[H]) bool { return !known.isLive() })
		maps.DeleteFunc(r.byEntity, func(_ string, known *router[H]) bool { return !known.isLive() })
	}
}
