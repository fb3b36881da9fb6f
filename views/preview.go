package views

import (
	"cmp"
	"net/netip"
	"regexp"
	"slices"
	"strings"

	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/views/styled"
)

// Further fragments are counted instead of drawn.
const maxMessagesDrawn = 3

// Preview draws a plan without its title: warnings, each LSP before and after,
// and the objects of the messages that would be sent. Of a tree that is taller than
// the screen it draws only what changes, which might otherwise be out of sight.
func Preview(p change.Plan, width, height int) []styled.Line {
	out := Faults(p.Warnings, width)
	how := sketch{topology: namesAsTopology(p.Names), segments: p.SegmentNames, wholeUpTo: min(wholeTreeLeaves, (height-3)/4*3)}
	for _, block := range slices.Concat(stepBlocks(p, how, width), keptBlocks(p, how, width)) {
		if len(out) > 0 {
			out = append(out, nil)
		}
		out = append(out, block...)
	}
	if len(p.Notes) > 0 && len(out) > 0 {
		out = append(out, nil)
	}
	for _, note := range p.Notes {
		out = append(out, styled.Plain.Text(note).Wrap(width)...)
	}
	for _, s := range p.Steps {
		out = append(out, messages(s, p.Names, width)...)
	}
	return out
}

func stepBlocks(p change.Plan, how sketch, width int) (blocks [][]styled.Line) {
	if pair := newPair(p.Steps, how, width); pair != nil {
		return append(blocks, pair)
	}
	for _, s := range p.Steps {
		var title []styled.Line
		if len(p.Steps)+len(p.Kept) > 1 && s.Title != p.Title {
			title = styled.Accent.Text(s.Title).Wrap(width)
		}
		// Under a large tree the attributes would be out of sight.
		attributes, paths := attributeChanges(s, width), beforeAndAfter(s, how, len(p.Steps) > 1, width)
		if len(attributes) > 0 && len(paths) > 0 {
			attributes = append(attributes, nil)
		}
		blocks = append(blocks, slices.Concat(title, attributes, paths))
	}
	return blocks
}

func keptBlocks(p change.Plan, how sketch, width int) (blocks [][]styled.Line) {
	for _, s := range p.Kept {
		title := styled.Accent.Text(LSPName(s.Name, s.PLSPID) + " stays as it is").Wrap(width)
		blocks = append(blocks, append(title, side(s, s.Before, len(s.Before)+s.Unchanged <= how.wholeUpTo, how, width)...))
	}
	return blocks
}

// newPair sets two new LSPs side by side, to be compared. It returns nil for other
// steps, and where they do not fit.
func newPair(steps []change.Step, how sketch, width int) []styled.Line {
	if len(steps) != 2 || steps[0].Action != change.Create || steps[1].Action != change.Create {
		return nil
	}
	half := min(width/2, 60) - 1
	var sides [2][]styled.Line
	for i, s := range steps {
		sides[i] = slices.Concat(styled.Accent.Text(s.Title).Wrap(half), attributeChanges(s, half), side(s, s.After, true, how, styled.Unlimited))
		if styled.Widest(sides[i]) > half {
			return nil
		}
	}
	return styled.Beside(sides[0], half+2, nil, sides[1])
}

func attributeChanges(s change.Step, width int) []styled.Line {
	fields := make([]styled.Field, len(s.Changes))
	for i, c := range s.Changes {
		old := when(s.Action != change.Create, styled.Plain, cmp.Or(c.Old, "not set")+" → ")
		fields[i] = styled.Field{Label: c.Name, Value: old.Add(styled.Strong, cmp.Or(c.New, "not set"))}
	}
	return styled.Fields(width, fields...)
}

func messages(s change.Step, names map[netip.Addr]string, width int) []styled.Line {
	addr, _ := netip.ParseAddr(string(s.PCC)) // one with an entity ID goes unnamed
	var out []styled.Line
	for i, m := range s.Messages {
		if i == maxMessagesDrawn {
			return append(out, styled.Faint.Text("… and "+words.Count(len(s.Messages)-i, "more fragment", "more fragments")))
		}
		out = append(out, nil, styled.Accent.Text(m.Type).Add(styled.Plain, " to "+named(names[addr], string(s.PCC)).String()).
			Add(styled.Faint, ", "+words.Count(len(m.Bytes), "byte", "bytes")))
		for _, object := range m.Objects {
			if m.Type == "PCUpd" || m.Type == "PCInitiate" {
				object = withoutBlanks(object)
			}
			lines := styled.Plain.Text(object).Wrap(width - 4)
			out = append(append(out, styled.Indent(2, lines[:1])...), styled.Indent(4, lines[1:])...)
		}
	}
	return out
}

var zeroStatus = regexp.MustCompile(`^(LSP .*\[[A-Z ]*)O=down ?([A-Z ]*\].*)$`)

// withoutBlanks rewords the fields of a request that are zero for now, or because only a report
// fills them in: the SRP-ID, and the operational status (RFC 8231 §7.3).
func withoutBlanks(object string) string {
	if strings.HasPrefix(object, "SRP ") {
		return strings.Replace(object, "SRP-ID 0", "SRP-ID chosen on sending", 1)
	}
	return strings.NewReplacer(" []", "", " ]", "]").Replace(zeroStatus.ReplaceAllString(object, "$1$2"))
}
