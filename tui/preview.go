package tui

import (
	"context"
	"net/netip"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/views"
	"github.com/pcepcon/pcepcon/views/netmap"
	"github.com/pcepcon/pcepcon/views/styled"
)

// preview shows a plan and asks whether to send it.
type preview struct {
	flow    *changeFlow
	plan    change.Plan
	options planOptions
	choice  choice
	typed   input // the confirmation of a bulk removal
	sending bool

	// network is the change on the map, once that has been asked for.
	network *netmap.Map
	onMap   bool

	drawnFor int // the rows of text that there were when it opened
	lines    []styled.Line
	body     size
	top      int
}

func (p *preview) layOut(width int) {
	p.body.width = width
	var lines []styled.Line
	if p.options.remark != "" {
		lines = views.Faults([]string{p.options.remark}, width-gutter-1)
	}
	lines = append(lines, styled.Strong.Text(p.plan.Title).Wrap(width-gutter-1)...)
	p.lines = styled.Indent(gutter, slices.Concat(lines, []styled.Line{nil}, views.Preview(p.plan, width-gutter-1, p.drawnFor)))
}

// questionRows are a rule and the question under it.
const questionRows = 2

func (p *preview) textHeight() int { return p.body.height - questionRows }

func (p *preview) fit(body size) {
	if body.width != p.body.width {
		p.layOut(body.width)
	}
	p.body = body
	p.wheel(point{}, 0)
}

func (p *preview) wheel(_ point, rows int) {
	p.top = clamp(p.top+rows, 0, len(p.lines)-p.textHeight())
}

func (p *preview) click(at point) bool {
	return at.y == p.body.height-1 && p.plan.Confirm == "" && !p.options.dryRun && p.choice.click(at.x)
}

// takesText reports whether letters go to the word that confirms a bulk removal.
func (p *preview) takesText() bool { return p.plan.Confirm != "" && !p.options.dryRun }

func (p *preview) press(key tea.KeyMsg) tea.Cmd {
	scrolls := map[string]int{"up": -1, "down": 1, "pgup": -p.textHeight(), "pgdown": p.textHeight()}
	if p.plan.Confirm == "" {
		scrolls["k"], scrolls["j"], scrolls[" "] = -1, 1, p.textHeight()
		scrolls["g"], scrolls["G"], scrolls["home"], scrolls["end"] = -far, far, -far, far
	}
	switch rows, scroll := scrolls[key.String()]; {
	case scroll:
		p.wheel(point{}, rows)
	case p.sending:
	case key.Type == tea.KeyEsc:
		p.flow.nav.closeDialog()
	case p.takesText() && key.Type != tea.KeyEnter:
		p.typed.edit(key)
	case p.takesText() && p.typed.text() == p.plan.Confirm:
		return p.answer(agreed)
	case p.takesText() && p.typed.text() == "":
		return p.answer(declined)
	case p.takesText():
		p.typed.set("")
		return p.flow.notices.warn("that is not " + p.plan.Confirm + ", so nothing was sent")
	case key.String() == "v" && p.offersMap():
		return p.toggleMap()
	case key.String() == "e" && len(p.plan.Steps) > 0 && len(p.plan.Steps[0].Messages) > 0:
		return p.flow.edit(editorInputOfPlan(p.plan))
	case p.options.dryRun:
	default:
		return p.answer(p.choice.press(key))
	}
	return nil
}

func (p *preview) answer(a answer) tea.Cmd {
	switch a {
	case agreed:
		return p.flow.send(p)
	case declined:
		p.flow.nav.dialogs = nil
		return p.flow.notices.say(styled.Faint.Text("Cancelled. Nothing was sent."), false)
	}
	return nil
}

func (p *preview) draw() sheet {
	s := sheet{title: styled.Accent.Text("Preview"), keys: []hint{{key: "↑↓", label: "scroll"}, {key: "esc", label: "back"}}}
	var question styled.Line
	switch {
	case p.sending:
		question = styled.Pending.Text(" ◌ sending")
	case p.options.dryRun:
		question = styled.Plain.Text(" This is a dry run, so nothing is sent.")
	case p.plan.Confirm != "":
		question = styled.Concat(styled.Plain.Text(" Type "), styled.Bad.Text(p.plan.Confirm).Cut(p.body.width/2), styled.Plain.Text(" to confirm: "))
		question = styled.Concat(question, p.typed.line(p.body.width-question.Width()))
		s.keys = slices.Insert(s.keys, 0, hint{key: "enter", label: "send"})
	default:
		question = p.choice.draw()
		s.keys = slices.Insert(s.keys, 0, hint{key: "y", label: "send"}, hint{key: "n", label: "cancel"},
			hint{key: "tab", label: "choose"}, hint{key: "e", label: "edit message"})
	}
	text, note, other := p.lines[p.top:], scrollNote(p.top, p.textHeight(), len(p.lines)), "map"
	if p.onMap {
		text, note = p.drawMap()
		other = "details"
		s.keys = slices.DeleteFunc(s.keys, func(h hint) bool { return h.label == "scroll" })
	}
	if p.offersMap() && !p.takesText() {
		s.keys = slices.Insert(s.keys, min(2, len(s.keys)-1), hint{key: "v", label: other})
	}
	s.body = append(styled.Height(p.textHeight(), text), styled.Rule(nil, note, p.body.width), question)
	return s
}

func (p *preview) hasPaths() bool {
	return slices.ContainsFunc(p.plan.Steps, func(s change.Step) bool { return len(s.Before)+len(s.After)+s.Unchanged > 0 })
}

func (p *preview) offersMap() bool { return p.flow.pages.status.HasTopology && p.hasPaths() }

func (p *preview) readMap(ctx context.Context, body size) (*netmap.Map, error) {
	data, err := p.flow.pages.readMap(ctx, lspview.MapQuery{})
	if err != nil {
		return nil, err
	}
	plan := p.plan
	plan.Steps, plan.Kept = p.withUnchanged(ctx, plan.Steps), p.withUnchanged(ctx, plan.Kept)
	return netmap.New(data, netmap.Options{Width: body.width, Height: body.height - questionRows - mapChromeRows, Plan: &plan}), nil
}

// withUnchanged fills in the leaves that a brief plan leaves out, for the map. A tree that has gone has none.
func (p *preview) withUnchanged(ctx context.Context, brief []change.Step) (steps []change.Step) {
	for _, s := range brief {
		if s.Unchanged > 0 {
			changed := map[netip.Addr]bool{}
			for _, leaf := range s.Before {
				changed[leaf.Address] = true
			}
			now, _ := p.flow.pages.reader.LSP(ctx, lspview.LSPQuery{Ref: lspview.Key{PCC: s.PCC, PLSPID: s.PLSPID}.Ref()})
			var rest []change.Leaf
			for _, leaf := range now.Leaves {
				if !changed[leaf.Address] {
					rest = append(rest, change.Leaf{Address: leaf.Address, Path: leaf.Route()})
				}
			}
			s.Before, s.After = slices.Concat(s.Before, rest), slices.Concat(s.After, rest)
		}
		steps = append(steps, s)
	}
	return steps
}

func (p *preview) toggleMap() tea.Cmd {
	if p.network != nil {
		p.onMap = !p.onMap
		return nil
	}
	body := p.body
	return await(p.flow.tasks, func(ctx context.Context) (*netmap.Map, error) { return p.readMap(ctx, body) }, func(network *netmap.Map) tea.Cmd {
		p.network, p.onMap = network, true
		return nil
	})
}

func (p *preview) drawMap() (lines []styled.Line, note styled.Line) {
	picture := p.network.Draw(netmap.View{Width: p.body.width - 2, Height: max(p.textHeight()-mapChromeRows, 1), ASCII: p.flow.pages.ascii})
	title := styled.Strong.Text(p.plan.Title)
	note = styled.Faint.Text(picture.Note())
	if n := len(p.plan.Warnings); n > 0 {
		note = styled.Warn.Text("! " + words.Count(n, "warning", "warnings") + " in the details")
	}
	return styled.Indent(1, slices.Concat([]styled.Line{title}, picture.Lines(), []styled.Line{picture.Legend()})), note
}
