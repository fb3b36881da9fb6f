package commands

import (
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/pcepcon/pcepcon/views/styled"
)

// A job says nothing of its progress unless it is long: on a terminal it redraws one line, and
// elsewhere it writes a line now and then.
const (
	redrawEvery = 250 * time.Millisecond
	reportEvery = 5 * time.Second
	eraseLine   = "\r\x1b[K"
)

type progressLine struct {
	mu   sync.Mutex
	line styled.Line
	stop func()
}

func startProgress(w io.Writer, line styled.Line) *progressLine {
	done, stopped := make(chan struct{}), make(chan struct{})
	p := &progressLine{line: line, stop: func() { close(done); <-stopped }}
	go func() { defer close(stopped); p.draw(w, done) }()
	return p
}

func (p *progressLine) set(line styled.Line) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.line = line
}

func (p *progressLine) draw(w io.Writer, done <-chan struct{}) {
	every, before, after := reportEvery, "", "\n"
	if isTerminal(w) {
		every, before, after = redrawEvery, eraseLine, ""
	}
	start, ticker, erase := time.Now(), time.NewTicker(every), ""
	defer ticker.Stop()
	for {
		select {
		case <-done:
			fmt.Fprint(w, erase)
			return
		case <-ticker.C:
			theme, width := lookOf(w)
			p.mu.Lock()
			line := p.line.Add(styled.Faint, fmt.Sprintf("  %.0f s", time.Since(start).Seconds()))
			p.mu.Unlock()
			fmt.Fprint(w, before, theme.Render(line.Cut(width-1)), after)
			erase = before
		}
	}
}
