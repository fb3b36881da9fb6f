package capture

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// A Summary tells of the input as a whole. Each entry is a sentence.
type Summary struct {
	// Warnings say why messages may be missing.
	Warnings []string
	// Notes count what was passed over because it is not PCEP.
	Notes []string
}

// Summary is complete once Next has returned an error.
func (r *Reader) Summary() Summary { return r.summary }

// mostListed bounds a list in a summary. What is beyond it is only counted.
const mostListed = 10

// A tally counts the packets that gave no segment, by their outcome.
type tally map[outcome]int

// of lists the outcomes of one kind, the most frequent first.
func (t tally) of(kind outcomeKind, rest string, word func(o outcome, count int) string) (listed []string) {
	outcomes := slices.SortedFunc(maps.Keys(t), func(a, b outcome) int { return cmp.Or(t[b]-t[a], strings.Compare(a.String(), b.String())) })
	unlisted := 0
	for _, o := range outcomes {
		switch {
		case o.kind != kind || t[o] == 0:
		case len(listed) < mostListed:
			listed = append(listed, word(o, t[o]))
		default:
			unlisted += t[o]
		}
	}
	if unlisted > 0 {
		listed = append(listed, word(outcome{what: rest}, unlisted))
	}
	return listed
}

// sumUp reports what a capture held besides the messages and problems found so far.
func (r *Reader) sumUp(p *packets, tcp *reassembler) {
	p.skipped[outcome{kind: unopened, what: "that are fragments of incomplete IP datagrams"}] += p.headers.fragments.incomplete()
	p.skipped[other("other TCP")] += tcp.otherPackets
	for _, problem := range p.skipped.of(unopened, "for other causes", func(o outcome, count int) string {
		return fmt.Sprintf("skipped %d packets %s", count, o)
	}) {
		r.found.add(Message{Problem: problem})
	}
	if others := p.skipped.of(otherTraffic, "others", func(o outcome, count int) string { return fmt.Sprint(count, " ", o) }); others != nil {
		r.summary.Notes = append(r.summary.Notes, "skipped the packets that are not PCEP: "+strings.Join(others, ", "))
	}
	if tcp.cutPackets > 0 && p.snapshotLength > 0 {
		r.warnf("the snapshot length of %d bytes is too short, and cut %d PCEP packets; capture with -s 0", p.snapshotLength, tcp.cutPackets)
	}
	for _, seen := range tcp.oneWay {
		r.warnf("only one direction was captured, %s > %s; the other may take another path, or be filtered out", seen.From, seen.To)
	}
	if unlisted := tcp.oneWayCount - len(tcp.oneWay); unlisted > 0 {
		r.warnf("%d more connections were captured in only one direction", unlisted)
	}
}

func (r *Reader) warnf(format string, args ...any) {
	r.summary.Warnings = append(r.summary.Warnings, fmt.Sprintf(format, args...))
}
