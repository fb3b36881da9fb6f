package shell

import (
	"strings"
	"testing"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/views/styled"
)

var pipe, narrow = Page{Width: styled.Unlimited}, Page{Width: 60}

func text(lines []styled.Line) string { return new(styled.Theme).Render(lines...) }

func TestSummaryLeavesOutWhatIsZero(t *testing.T) {
	summary := lspview.Summary{Sessions: 2, Synced: 2, Groups: 1, GroupsViolated: 1, Counts: lspview.Counts{LSPs: 1200, LSPsUp: 1199, LSPsDown: 1}}
	want := `Sessions  2 (2 synced)
LSPs      1,200 (1,199 up, 1 down)
Trees     0
Leaves    0
Groups    1 (1 violated)`
	if got := text(pipe.Summary(summary)); got != want {
		t.Errorf("got:\n%s\nwant:\n%s", got, want)
	}
}

func TestOnlyATerminalCutsNames(t *testing.T) {
	name := strings.Repeat("long-", 40)
	list := whole([]lspview.LSP{{Name: name}})
	if got := text(pipe.LSPs(list)); !strings.Contains(got, name) {
		t.Errorf("in a pipe:\n%s", got)
	}
	if got := narrow.LSPs(list); styled.Widest(got) > narrow.Width {
		t.Errorf("on a terminal:\n%s", text(got))
	}
}

func TestACauseIsNeverCut(t *testing.T) {
	cause := strings.Repeat("because ", 30) + "of this"
	if got := text(narrow.Problems(whole([]lspview.Problem{{Text: cause}}))); !strings.Contains(got, cause) {
		t.Error(got)
	}
}

func TestAnEmptyListSaysWhy(t *testing.T) {
	for want, got := range map[string][]styled.Line{
		"pcepcon create":     pipe.LSPs(lspview.Page[lspview.LSP]{}),
		"matches the filter": pipe.LSPs(lspview.Page[lspview.LSP]{Total: 3}),
		"--topology":         pipe.Topology(lspview.Page[lspview.Node]{}, lspview.Page[lspview.Link]{}),
	} {
		if !strings.Contains(text(got), want) {
			t.Errorf("no %q in %q", want, text(got))
		}
	}
}

func TestOutcomeNamesTheChangeOnceAndAFailedStep(t *testing.T) {
	entry := change.Entry{ID: 7, Title: "repair group 20", Result: change.Confirmed, Steps: []change.StepResult{{Result: change.Confirmed}}}
	if got := text(pipe.Outcome(entry)); !strings.HasSuffix(got, "confirmed: repair group 20 (change 7)") {
		t.Error(got)
	}
	entry.Result, entry.Steps = change.Refused, append(entry.Steps, change.StepResult{Result: change.Refused, Detail: "PCErr 24/1"})
	if got := text(pipe.Outcome(entry)); !strings.Contains(got, "PCErr 24/1") {
		t.Error(got)
	}
}
