// Package views draws what the PCE knows: state and a width in, styled lines
// out. It does no I/O and knows nothing of keys, so the console and the shell
// share it. State is always a word; signs and colours only reinforce it.
package views

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/tree/topology"
	"github.com/pcepcon/pcepcon/views/styled"
)

// addressWidth is that of the longest IPv4 address.
const addressWidth = 15

var (
	gap   = styled.Space(3)
	comma = styled.Plain.Text(", ")
)

// figure is a count in a table, where a zero stays in the background.
func figure(n int, st styled.Style) styled.Line {
	if n == 0 {
		st = styled.Faint
	}
	return st.Text(words.Number(n))
}

// age is how long ago t was, in its largest unit.
func age(t, now time.Time) string {
	switch d := max(now.Sub(t), 0); {
	case t.IsZero():
		return ""
	case d < time.Minute:
		return fmt.Sprintf("%ds", d/time.Second)
	case d < time.Hour:
		return fmt.Sprintf("%dm", d/time.Minute)
	case d < 48*time.Hour:
		return fmt.Sprintf("%dh", d/time.Hour)
	default:
		return fmt.Sprintf("%dd", d/(24*time.Hour))
	}
}

// elapsed is a short span of time, such as a router takes to answer.
func elapsed(d time.Duration) string {
	if d < 100*time.Millisecond {
		return fmt.Sprintf("%d ms", max(d.Milliseconds(), 0))
	}
	return fmt.Sprintf("%.1f s", d.Seconds())
}

func timeOfDay(t time.Time) string { return t.Local().Format(time.TimeOnly) }

// moment is a time with its age: "14:02:11 (2m ago)".
func moment(t, now time.Time) string {
	layout := time.TimeOnly
	if now.Sub(t) > 12*time.Hour {
		layout = time.DateTime
	}
	return fmt.Sprintf("%s (%s ago)", t.Local().Format(layout), age(t, now))
}

func bandwidth(bitsPerSecond *float64) string {
	if bitsPerSecond == nil || *bitsPerSecond == 0 {
		return ""
	}
	return topology.FormatBandwidth(*bitsPerSecond)
}

// Router is a router's name in the topology, or else its address.
func Router(node string, pcc lspview.PCC) string { return cmp.Or(node, string(pcc)) }

// LSPName is the symbolic name, which not every router gives.
func LSPName(name string, plspID uint32) string {
	return cmp.Or(name, "#"+strconv.Itoa(int(plspID)))
}

// GroupName is the operator's name for a group, or else its ID.
func GroupName(name string, key lspview.GroupKey) string {
	return key.Label(name)
}

func address(a netip.Addr) string {
	if !a.IsValid() {
		return ""
	}
	return a.String()
}

// named is a name followed by the address that it stands for.
func named(name, addr string) styled.Line {
	if name == "" || name == addr {
		return styled.Plain.Text(addr)
	}
	return styled.Join(styled.Space(1), styled.Plain.Text(name), styled.Faint.Text(addr))
}

// when is the text if the condition holds.
func when(condition bool, st styled.Style, text string) styled.Line {
	if !condition {
		return nil
	}
	return st.Text(text)
}

func yesNo(b bool) styled.Line {
	if b {
		return styled.Plain.Text("yes")
	}
	return styled.Faint.Text("no")
}

func good(word string) styled.Line    { return styled.Good.Text("● " + word) }
func bad(word string) styled.Line     { return styled.Bad.Text("✕ " + word) }
func doubt(word string) styled.Line   { return styled.Warn.Text("◐ " + word) }
func waiting(word string) styled.Line { return styled.Pending.Text("◌ " + word) }

func status(s lspview.Status, stale bool) styled.Line {
	switch {
	case stale:
		return styled.Warn.Textf("? stale (%s)", s)
	case s.IsUp():
		return good(s.String())
	case s == lspview.Down:
		return bad(s.String())
	}
	return doubt(s.String())
}

var pendingWords = map[lspview.Op]string{
	lspview.OpCreate: "creating", lspview.OpAdd: "adding", lspview.OpPrune: "pruning",
	lspview.OpUpdate: "updating", lspview.OpDelete: "deleting", lspview.OpDeleteAll: "deleting",
	lspview.OpReturn: "returning", lspview.OpControl: "asking control", lspview.OpResync: "resyncing",
}

// pending is a change that no report has confirmed: "◌ adding (SRP 42, 0.3 s)".
func pending(p *lspview.Pending, now time.Time) styled.Line {
	switch {
	case p == nil:
		return nil
	case p.TimedOut:
		return styled.Warn.Textf("◌ %s (SRP %d, unconfirmed)", pendingWords[p.Op], p.SRPID)
	}
	return waiting(fmt.Sprintf("%s (SRP %d, %.1f s)", pendingWords[p.Op], p.SRPID, max(now.Sub(p.Since), 0).Seconds()))
}

func verdict(v lspview.Verdict) styled.Line {
	switch v {
	case lspview.Satisfied:
		return good(string(v))
	case lspview.Violated:
		return bad(string(v))
	}
	return styled.Warn.Text("? " + string(v))
}

// listOf joins the items' words with commas.
func listOf[T any](items []T, word func(T) string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = word(item)
	}
	return strings.Join(texts, ", ")
}

// section is a blank line, a heading and the body, or nothing without a body.
func section(heading string, body []styled.Line) []styled.Line {
	if len(body) == 0 {
		return nil
	}
	return append([]styled.Line{nil, styled.Accent.Text(heading)}, body...)
}

func field(label, value string) styled.Field {
	return styled.Field{Label: label, Value: styled.Plain.Text(value)}
}

// columnsOrStack sets two blocks side by side where they fit.
func columnsOrStack(left, right []styled.Line, width int) []styled.Line {
	if w := styled.Widest(left) + 3; width != styled.Unlimited && w+styled.Widest(right) <= width {
		return styled.Beside(left, w, nil, right)
	}
	return append(left, right...)
}

// Document is a page of text in which some lines stand for things that can be opened.
type Document struct {
	Lines []styled.Line
	// Items holds the line of each such thing, in the order in which they were given.
	Items []int
}

func (d *Document) add(lines ...styled.Line) { d.Lines = append(d.Lines, lines...) }

func (d *Document) addItems(lines ...styled.Line) {
	for _, l := range lines {
		d.Items = append(d.Items, len(d.Lines))
		d.add(l)
	}
}

// addTable adds a table whose rows are items.
func (d *Document) addTable(table []styled.Line) {
	d.add(table[0])
	d.addItems(table[1:]...)
}

// Under returns the document with a heading before it.
func (d Document) Under(heading []styled.Line) Document {
	out := Document{Lines: slices.Concat(heading, d.Lines)}
	for _, line := range d.Items {
		out.Items = append(out.Items, line+len(heading))
	}
	return out
}
