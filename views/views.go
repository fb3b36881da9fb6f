// Package views draws what the PCE knows: state and a width in, styled lines
// out. It does no I/O and knows nothing of keys, so the console and the shell
// share it. State is always a word; signs and colours only reinforce it.
package views

import (
	"cmp"
	"fmt"
	"net/netip"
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

// listOf joins the items' words with commas.
func listOf[T any](items []T, word func(T) string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = word(item)
	}
	return strings.Join(texts, ", ")
}
