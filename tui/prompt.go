package tui

import (
	"context"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/pcepcon/pcepcon/views/styled"
)

// prompt is a line of input in place of the footer: the filter, the command bar
// or a file name.
type prompt struct {
	label string
	input
	hint    string
	problem error

	// Only accept is needed. It is called with the prompt closed.
	accept   func(text string) tea.Cmd
	changed  func(text string) error
	cancel   func()
	complete func(ctx context.Context, text string) []string

	offers     []string // whole lines
	offered    int      // how many times tab has stepped through them
	completing bool     // offers for the present text are on their way

	history []string
	recall  int    // how far back in history the text is from
	draft   string // what was typed before going back
}

func (m *model) openPrompt(p *prompt) tea.Cmd {
	m.prompt = p
	return p.offer(m)
}

func (p *prompt) press(m *model, key tea.KeyMsg) tea.Cmd {
	switch key.Type {
	case tea.KeyEsc:
		m.prompt = nil
		if p.cancel != nil {
			p.cancel()
		}
	case tea.KeyEnter, tea.KeyCtrlJ:
		if p.changed != nil && p.problem != nil {
			return nil
		}
		m.prompt = nil
		return p.accept(strings.TrimSpace(p.text()))
	case tea.KeyTab:
		return p.tab(m)
	case tea.KeyUp, tea.KeyCtrlP:
		return p.walk(m, -1)
	case tea.KeyDown, tea.KeyCtrlN:
		return p.walk(m, 1)
	default:
		if p.edit(key) {
			p.check()
			return p.offer(m)
		}
	}
	return nil
}

func (p *prompt) check() {
	if p.problem = nil; p.changed != nil {
		p.problem = p.changed(p.text())
	}
}

// walk goes through the history, or under a filter through the rows.
func (p *prompt) walk(m *model, by int) tea.Cmd {
	if p.changed != nil {
		m.page().move(by)
		return nil
	}
	if p.recall == 0 {
		p.draft = p.text()
	}
	p.recall = clamp(p.recall-by, 0, len(p.history))
	p.set(append(slices.Clip(p.history), p.draft)[len(p.history)-p.recall])
	p.check()
	return p.offer(m)
}

func (p *prompt) offer(m *model) tea.Cmd {
	if p.complete == nil {
		return nil
	}
	text, complete := p.text(), p.complete
	p.completing, p.offered = true, 0
	return call(m.ctx, func(ctx context.Context) ([]string, error) { return complete(ctx, text), nil },
		func(offers []string, _ error) tea.Cmd {
			if p.text() == text {
				p.offers, p.completing = offers, false
			}
			return nil
		})
}

// tab completes as far as the offers agree, and after that steps through them.
func (p *prompt) tab(m *model) tea.Cmd {
	if len(p.offers) == 0 {
		return nil
	}
	defer p.check()
	common := []rune(p.offers[0])
	for _, o := range p.offers {
		for !strings.HasPrefix(o, string(common)) {
			common = common[:len(common)-1]
		}
	}
	if p.offered == 0 && (len(p.offers) == 1 || len(string(common)) > len(p.text())) {
		p.set(string(common))
		return p.offer(m)
	}
	p.set(p.offers[p.offered%len(p.offers)])
	p.offered++
	return nil
}

func (p *prompt) draw(width int) styled.Line {
	label := styled.Accent.Text(" " + p.label)
	return styled.Concat(label, p.line(width-label.Width()))
}

// advice is the mistake, or else the words that tab offers, or else the hint.
func (p *prompt) advice(width int) styled.Line {
	if p.problem != nil {
		return failure(p.problem)
	}
	if len(p.offers) == 0 || p.text() == "" {
		return styled.Faint.Text(p.hint).Cut(width)
	}
	chosen := -1
	if p.offered > 0 {
		chosen = (p.offered - 1) % len(p.offers)
	}
	line := styled.Accent.Text("tab")
	for i := max(chosen-2, 0); i < len(p.offers) && line.Width() <= width; i++ {
		offer, st := strings.TrimSpace(p.offers[i]), styled.Faint
		if i == chosen {
			st = styled.Badge
		}
		line = line.Add(styled.Plain, "  ").Add(st, offer[strings.LastIndexByte(offer, ' ')+1:])
	}
	return line.Cut(width)
}
