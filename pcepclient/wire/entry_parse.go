package wire

import (
	"fmt"
	"net/netip"
	"slices"
)

// Entries splits a PCRpt, PCUpd, PCInitiate, PCReq or PCRep into its entries,
// and returns nil for other messages. Objects are taken in any order within an
// entry. An entry that must be refused has Err set and does not affect the
// others. A message with no entry gives one that has only Err.
func (m *Message) Entries() []Entry { return m.appendEntries(nil) }

func (t MessageType) stateful() bool { return t == MsgReport || t == MsgUpdate || t == MsgInitiate }
func (t MessageType) computes() bool { return t == MsgRequest || t == MsgReply }

func (m *Message) appendEntries(entries []Entry) []Entry {
	if !m.Type.stateful() && !m.Type.computes() {
		return entries
	}
	from := 0
	if m.Type.computes() {
		from = m.firstRequest()
	}
	refused := false
	for first := true; first || from < len(m.Objects); first = false {
		entries = slices.Grow(entries, 1)[:len(entries)+1]
		e := &entries[len(entries)-1]
		*e = Entry{Groups: e.Groups[:0], Attributes: Attributes{Metrics: e.Metrics[:0]}}
		to := from + e.parse(m.Type, m.Objects[from:])
		e.Received = m.Objects[from:to:to]
		e.placeImplied()
		if m.Type == MsgReport {
			e.separateRepeats()
		}
		if code := e.check(m.Type); code != 0 {
			refused = true
			e.Err = &Error{
				Path:   fmt.Sprintf("%s > entry %d", m.Type, len(entries)),
				Reason: code.Text(), Code: code,
				Fatal: code == ErrP2MPIdentifiersMissing, // RFC 8623 §7.1.1
			}
		}
		from = to
	}
	if refused {
		m.locateErrors(entries)
	}
	return entries
}

// locateErrors gives each error the offset of its entry. Entries run to the end of the message.
func (m *Message) locateErrors(entries []Entry) {
	offset := HeaderSize + Size(m.Objects...)
	for i := len(entries) - 1; i >= 0; i-- {
		offset -= Size(entries[i].Received...)
		if entries[i].Err != nil {
			entries[i].Err.Offset = offset
		}
	}
}

// firstRequest skips the SVEC list and whatever else concerns the whole message.
func (m *Message) firstRequest() int {
	for i, o := range m.Objects {
		if class, _ := o.Code(); class == ClassRP || class == ClassEndPoints {
			return i
		}
	}
	return len(m.Objects)
}

// parse takes the objects of one entry and returns their number.
func (e *Entry) parse(t MessageType, objects []Object) int {
	for i, o := range objects {
		if i > 0 && startsEntry(t, o, objects[:i]) {
			return i
		}
		if !e.add(t, o) {
			e.Other = append(e.Other, o)
		}
	}
	return len(objects)
}

func startsEntry(t MessageType, o Object, before []Object) bool {
	switch class := classOf(o); {
	case t.computes():
		return class == ClassRP
	case class != ClassLSP:
		return class == ClassSRP
	}
	// An LSP object belongs to the SRP object before it, unless that has one already.
	return classOf(before[0]) != ClassSRP || slices.ContainsFunc(before[1:], func(o Object) bool { return classOf(o) == ClassLSP })
}

// place fills an empty slot, and reports whether it did.
func place[T any](slot **T, v *T) bool {
	if *slot != nil {
		return false
	}
	*slot = v
	return true
}

func (e *Entry) add(t MessageType, object Object) bool {
	switch o := object.(type) {
	case *SRP:
		return t.stateful() && place(&e.SRP, o)
	case *RP:
		return t.computes() && place(&e.RP, o)
	case *LSP:
		return place(&e.LSP, o)
	case *Route:
		return e.addRoute(t, o)
	case *EndPoints:
		return place(&e.EndPoints, o)
	case *P2MPEndPoints:
		e.openGroup(o.LeafType, o.Source, o.Leaves)
	case *S2LS:
		return e.addStatus(o)
	case *Association:
		e.Associations = append(e.Associations, o)
	case *FlowSpec:
		e.Flows = append(e.Flows, o)
	case *Vendor:
		e.Vendor = append(e.Vendor, o)
	case *NoPath:
		return place(&e.NoPath, o)
	case *Unreachable:
		e.Unreachable = append(e.Unreachable, o.Leaves...)
	default:
		return e.Attributes.add(o)
	}
	return true
}

// openGroup starts a group, in the memory of an earlier message's where there is any.
func (e *Entry) openGroup(t LeafType, source netip.Addr, leaves []netip.Addr) {
	e.Groups = slices.Grow(e.Groups, 1)[:len(e.Groups)+1]
	g := e.lastGroup()
	*g = LeafGroup{Type: t, Source: source, Leaves: leaves, Intended: g.Intended[:0], Actual: g.Actual[:0]}
}

func (e *Entry) lastGroup() *LeafGroup { return &e.Groups[len(e.Groups)-1] }

func (e *Entry) addStatus(status *S2LS) bool {
	if len(e.Groups) == 0 {
		return false
	}
	if g := e.lastGroup(); g.S2LS != nil {
		// RFC 8623 §6.1: further paths need not repeat END-POINTS.
		if len(g.Intended)+len(g.Actual) == 0 {
			return false
		}
		e.openGroup(g.Type, g.Source, g.Leaves)
		e.lastGroup().Implied = true
	}
	e.lastGroup().S2LS = status
	return true
}

func (e *Entry) addRoute(t MessageType, r *Route) bool {
	if r.Kind > SRRO {
		return e.Attributes.add(r)
	}
	if t == MsgReport && r.Kind.Recorded() && e.LSPA == nil && e.Actual.Bandwidth == nil && e.Actual.Metrics == nil {
		// RFC 8231 §6.1: before the RRO these are actual values. After an LSPA they
		// are the intended ones, in the order of the drafts.
		e.Actual.Bandwidth, e.Bandwidth = e.Bandwidth, nil
		if len(e.Metrics) > 0 {
			e.Actual.Metrics, e.Metrics = e.Metrics, nil
		}
	}
	if len(e.Groups) == 0 {
		switch {
		case t == MsgReply && e.P2MP():
			e.openGroup(0, netip.Addr{}, nil)
		case r.Kind == ERO:
			return place(&e.ERO, r)
		default:
			return r.Kind == RRO && place(&e.RRO, r)
		}
	}
	e.lastGroup().addRoute(r)
	return true
}

func (g *LeafGroup) addRoute(r *Route) {
	if r.Kind.Recorded() {
		g.Actual = append(g.Actual, r)
	} else {
		g.Intended = append(g.Intended, r)
	}
}

func (a *Attributes) add(object Object) bool {
	switch o := object.(type) {
	case *Objective:
		return place(&a.Objective, o)
	case *LSPA:
		return place(&a.LSPA, o)
	case *Bandwidth:
		if o.Existing {
			return place(&a.ExistingBandwidth, o)
		}
		return place(&a.Bandwidth, o)
	case *Metric:
		a.Metrics = append(a.Metrics, o)
		return true
	case *XRO:
		return place(&a.XRO, o)
	case *LoadBalancing:
		return place(&a.LoadBalancing, o)
	case *Route:
		if o.Kind == IRO {
			return place(&a.IRO, o)
		}
		return o.Kind > IRO && place(&a.BNC, o)
	}
	return false
}
