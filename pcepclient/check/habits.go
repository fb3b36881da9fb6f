package check

import (
	"slices"

	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

// habits tells how the router reported, as far as the steps showed it.
func (t *transcript) habits() []Habit {
	// A removal says little, so only the other reports show what is usually in one.
	reports := slices.DeleteFunc(reportsAmong(t.entries), func(e wire.Entry) bool { return e.Err != nil || e.LSP.Flags.Has(wire.LSPRemove) })
	if len(reports) == 0 {
		return []Habit{}
	}
	all := []Habit{
		{"first answer", firstAnswer(reports[0])},
		{"adds a leaf", t.resignalling(stepAdd)},
		{"moves a path", t.resignalling(stepMove)},
		{"lists", t.leavesListed()},
		{"pruned leaf", t.prunedLeaf()},
		{"name", howOften(reports, func(e wire.Entry) bool { return e.LSP.Name() != "" })},
		{"attributes", attributes(reports)},
		{"SRP-ID", t.srpID()},
		{"END-POINTS", endPoints(reports)},
		{"compression", compression(reports)},
		{"recorded route", recordedRoute(reports)},
	}
	return slices.DeleteFunc(all, func(h Habit) bool { return h.Value == "" })
}

func firstAnswer(e wire.Entry) string {
	id, all := instanceOf(e)
	switch status := e.LSP.Status; {
	case status == wire.StatusUp || status == wire.StatusActive:
		return "comes once the LSP is up"
	case id == 0 && !all && e.SetupType() == wire.SetupRSVP:
		return "says " + status.String() + ", with LSP-ID 0"
	default:
		return "says " + status.String()
	}
}

// resignalling tells what became of the instance that was there before a step.
func (t *transcript) resignalling(step string) string {
	start := slices.IndexFunc(t.entries, func(e heardEntry) bool { return e.step == step })
	if start <= 0 {
		return ""
	}
	before := instances(t.entries[:start])
	for _, e := range t.reportsOf(step) {
		id, _ := instanceOf(e)
		switch old := slices.Contains(before, id); {
		case old && e.LSP.Flags.Has(wire.LSPRemove):
			return "by break-before-make"
		case !old:
			return "by make-before-break"
		}
	}
	return "in place, with the same LSP-ID"
}

func (t *transcript) leavesListed() string {
	reports := t.reportsOf(stepAdd)
	switch {
	case len(reports) == 0 || len(t.reportsOf(stepCreate)) == 0:
		return ""
	case !slices.ContainsFunc(reports, func(e wire.Entry) bool { return len(leavesIn(e)) > 1 }):
		return "only the leaves that change, or one leaf in each report"
	case t.resignalling(stepAdd) != "in place, with the same LSP-ID":
		return "every leaf of a new instance"
	}
	return "every leaf"
}

func (t *transcript) prunedLeaf() string {
	reports := t.reportsOf(stepPrune)
	for _, e := range reports {
		if !e.LSP.Flags.Has(wire.LSPRemove) && slices.ContainsFunc(e.Groups, func(g wire.LeafGroup) bool { return g.Type == wire.LeafRemove }) {
			return "is reported with leaf type 2"
		}
	}
	if len(reports) == 0 {
		return ""
	}
	return "is not reported with leaf type 2"
}

func howOften(reports []wire.Entry, has func(wire.Entry) bool) string {
	switch {
	case !slices.ContainsFunc(reports, has):
		return "in no report"
	case slices.ContainsFunc(reports, func(e wire.Entry) bool { return !has(e) }):
		return "in some reports only"
	}
	return "in every report"
}

func attributes(reports []wire.Entry) string {
	if slices.ContainsFunc(reports, func(e wire.Entry) bool { return count[*wire.LSPA](e) > 1 }) {
		return "twice: the values in use, and the constraints"
	}
	return howOften(reports, func(e wire.Entry) bool { return e.LSPA != nil || e.Bandwidth != nil })
}

func count[T wire.Object](e wire.Entry) (n int) {
	for _, o := range e.Received {
		if _, is := o.(T); is {
			n++
		}
	}
	return n
}

func (t *transcript) srpID() string {
	seen := map[uint32]bool{}
	for _, e := range t.entries {
		if e.SRP == nil || e.SRP.ID == 0 || e.LSP.Flags.Has(wire.LSPFragment) || e.step == stepDelete {
			continue
		}
		if seen[e.SRP.ID] {
			return "is repeated in later reports"
		}
		seen[e.SRP.ID] = true
	}
	if len(seen) == 0 {
		return "is never given"
	}
	return "is in the first answer only"
}

// endPoints looks at the object before the first recorded route that follows an intended one.
func endPoints(reports []wire.Entry) string {
	for _, e := range reports {
		afterIntended, repeated := false, false
		for _, o := range e.Received {
			route, isRoute := o.(*wire.Route)
			_, isEndPoints := o.(*wire.P2MPEndPoints)
			switch {
			case isEndPoints:
				repeated = true
			case !isRoute || !e.P2MP():
			case !route.Kind.Recorded():
				afterIntended, repeated = true, false
			case afterIntended && repeated:
				return "is repeated before the actual paths"
			case afterIntended:
				return "is left out before the actual paths"
			}
		}
	}
	return ""
}

func compression(reports []wire.Entry) string {
	if slices.ContainsFunc(reports, func(e wire.Entry) bool { return e.Compressed() }) {
		return "SEROs or SRROs"
	}
	if reports[0].P2MP() {
		return "none seen"
	}
	return ""
}

// recordedRoute describes the first RRO.
func recordedRoute(reports []wire.Entry) string {
	for _, e := range reports {
		rro := e.RRO
		for _, g := range e.Groups {
			if rro == nil && len(g.Actual) > 0 {
				rro = g.Actual[0]
			}
		}
		if rro != nil && len(rro.Subobjects) > 0 {
			return describeRRO(e, rro)
		}
	}
	return "none"
}

func describeRRO(e wire.Entry, rro *wire.Route) string {
	const nodeIDFlag = 0x20 // RFC 4561 §3
	ends := leavesIn(e)
	if ids := wire.Find[*wire.LSPIdentifiers](e.LSP.TLVs); ids != nil {
		ends = append(ends, ids.Endpoint)
	}
	var nodeIDs, others, namesLeaf bool
	labels := ""
	for _, sub := range rro.Subobjects {
		switch hop := sub.(type) {
		case *wire.IPPrefix:
			nodeIDs, others = nodeIDs || hop.Flags&nodeIDFlag != 0, others || hop.Flags&nodeIDFlag == 0
			namesLeaf = slices.Contains(ends, hop.Addr)
		case *wire.Unnumbered:
			others, namesLeaf = true, false
		case *wire.Label:
			labels = ", with labels"
		}
	}
	switch {
	case nodeIDs && others:
		return "node IDs and interface addresses" + labels
	case nodeIDs || namesLeaf:
		return "router IDs" + labels
	case others:
		return "interface addresses" + labels
	}
	return "segments"
}
