package views

import (
	"fmt"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/views/styled"
)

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
