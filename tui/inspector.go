package tui

import (
	"bytes"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/views"
	"github.com/pcepcon/pcepcon/views/styled"
)

// focus is one of the inspector's three panes.
type focus int

const (
	logPane focus = iota
	fieldPane
	hexPane
	paneCount
)

// inspector links the message log, the selected message's fields and its bytes.
type inspector struct {
	list[lspview.Message]
	label string
	empty func() []string
	about lspview.Key // narrows the log to an LSP or a router
	focus focus
	// zoomed gives the whole body to the log, or to the other two.
	zoomed     bool
	keepalives bool

	detail   feed
	wantedID lspview.MessageID
	message  lspview.Message
	fields   fieldTree

	body                size
	logHeight           int // with its heading
	perRow, hexTop      int
	withText            bool
	fieldWidth, atBytes int
}

func (b pages) messagesPage(about lspview.Key, label string) *inspector {
	p := &inspector{label: label, about: about, empty: b.noMessages}
	p.setUp(lspview.ListMessages, lspview.Message.RowID)
	p.log, p.following = true, true
	p.start = func() read {
		query := lspview.MessagesQuery{Window: p.window(), LSP: p.about, Raw: true}
		if p.hidesKeepalives() {
			query.Filter = "!type=Keepalive " + query.Filter
		}
		return func(ctx context.Context) (func(), error) {
			page, err := b.reader.Messages(ctx, query)
			for i, row := range page.Rows {
				page.Rows[i] = views.Summarized(row)
			}
			return func() { p.accept(page) }, err
		}
	}
	p.detail.start = func() read { return p.readMessage(b.reader) }
	return p
}

func (b pages) noMessages() []string {
	if b.status.Sessions == 0 && b.status.replay == nil {
		return []string{"No messages are logged here.", needsARouter}
	}
	return []string{"No messages are logged here.", "Every message to or from a router is listed as it passes, until the log is full."}
}

// messagePage opens the log at one message.
func (b pages) messagePage(id lspview.MessageID) page {
	p := b.messagesPage(lspview.Key{}, "messages")
	p.keepalives = true // it may be one
	p.goTo(id.String())
	return p
}

// hidesKeepalives keeps them from drowning the rest, unless the filter may be after them.
func (p *inspector) hidesKeepalives() bool {
	filter := strings.ToLower(p.by.filter)
	return !p.keepalives && p.about.PLSPID == 0 && !strings.HasPrefix(filter, "! ") && !strings.Contains(filter, "keep")
}

func (p *inspector) toggleKeepalives() {
	p.keepalives = !p.keepalives
	p.ask()
}

func (p *inspector) readMessage(reader lspview.Reader) read {
	id, shown := p.wantedID, p.message
	if id == 0 {
		return nil
	}
	return func(ctx context.Context) (func(), error) {
		message, err := reader.Message(ctx, id)
		if err != nil || message.ID == shown.ID && bytes.Equal(message.Raw, shown.Raw) { // only its related messages can have changed
			return func() { p.message = message }, err
		}
		inspection := views.Inspect(message)
		return func() {
			p.message = message
			p.fields.show(inspection)
		}, nil
	}
}

func (p *inspector) name() string   { return p.label }
func (p *inspector) screen() screen { return onMessages }
func (p *inspector) feeds() []*feed { return []*feed{&p.feed, &p.detail} }

func (p *inspector) readiness() readiness {
	if p.list.readiness() == settled && !p.detail.answered {
		if p.focus != logPane {
			return empty
		}
		return changing
	}
	return p.list.readiness()
}

func (p *inspector) fit(body size, _ time.Time) {
	p.body, p.logHeight = body, body.height*2/5
	if p.zoomed && p.focus == logPane {
		p.logHeight = body.height
	} else if p.zoomed {
		p.logHeight = 2
	}
	p.resize(p.logHeight - 1)
	if row, ok := p.current(); ok && row.ID != p.wantedID {
		p.wantedID = row.ID
		p.detail.ask()
	}

	p.perRow, p.withText = 8, body.width >= 110
	if body.width >= 150 {
		p.perRow = 16
	}
	p.fieldWidth = body.width - views.HexWidth(p.perRow, p.withText) - 3
	if p.zoomed && p.focus == fieldPane {
		p.fieldWidth = body.width
	}
	p.fields.fit(size{p.fieldWidth - gutter, p.lowerHeight()})
	start, end := p.highlighted()
	p.hexTop = clamp(p.hexTop, (end-1)/p.perRow-p.lowerHeight()+1, start/p.perRow)
	p.hexTop = clamp(min(p.hexTop, start/p.perRow), 0, (len(p.message.Raw)-1)/p.perRow-p.lowerHeight()+1)
}

func (p *inspector) lowerHeight() int { return max(p.body.height-p.logHeight-1, 1) }

// highlighted is the range of bytes that the other panes point at.
func (p *inspector) highlighted() (start, end int) {
	if row, ok := p.fields.current(); ok && p.focus != logPane {
		return row.Start, row.End
	}
	return 0, 0
}

// setFocus stops the log from following, so that the message being read stays.
func (p *inspector) setFocus(f focus) {
	p.focus = (f + paneCount) % paneCount
	p.following = p.following && p.focus == logPane
	p.atBytes, _ = p.highlighted()
}

func (p *inspector) move(rows int) {
	switch p.focus {
	case logPane:
		p.list.move(rows)
	case fieldPane:
		p.fields.move(rows)
	default:
		p.pointAt(p.atBytes + clamp(rows, -len(p.message.Raw), len(p.message.Raw))*p.perRow)
	}
}

// enter goes from the log into the message, and there opens or closes a field.
func (p *inspector) enter() {
	if row, ok := p.fields.current(); p.focus == logPane {
		p.setFocus(fieldPane)
	} else if ok && row.Foldable {
		p.fields.fold(row.Open)
	}
}

// sideways folds in the field tree, and goes from field to field in the bytes.
func (p *inspector) sideways(right bool) {
	start, end := p.highlighted()
	switch {
	case p.focus == fieldPane:
		p.fields.fold(!right)
	case p.focus == hexPane && right:
		p.pointAt(end)
	case p.focus == hexPane:
		p.pointAt(start - 1)
	}
}

// pointAt selects the innermost field that holds a byte.
func (p *inspector) pointAt(offset int) {
	p.atBytes = clamp(offset, 0, len(p.message.Raw)-1)
	p.fields.reveal(p.atBytes)
}

func (p *inspector) paneAt(at point) focus {
	switch {
	case at.y < p.logHeight:
		return logPane
	case at.x < p.fieldWidth:
		return fieldPane
	}
	return hexPane
}

func (p *inspector) wheel(at point, rows int) {
	p.setFocus(p.paneAt(at))
	if p.focus == logPane {
		p.list.wheel(at, rows)
	} else {
		p.move(rows)
	}
}

func (p *inspector) click(at point) bool {
	was, y := p.focus, at.y-p.logHeight-1
	p.setFocus(p.paneAt(at))
	switch p.focus {
	case logPane:
		return p.pick(at.y-1) && was == logPane
	case fieldPane:
		return p.fields.pick(y) && was == fieldPane
	}
	p.pointAt((p.hexTop+y)*p.perRow + clamp(views.HexColumn(at.x-p.fieldWidth-3), 0, p.perRow-1))
	return false
}

// related is the next of the request and answers that the message belongs to.
func (p *inspector) related() (lspview.MessageID, bool) {
	others := slices.DeleteFunc(slices.Clone(p.message.Related), func(id lspview.MessageID) bool { return id == p.message.ID })
	if len(others) == 0 {
		return 0, false
	}
	next, _ := slices.BinarySearch(others, p.message.ID)
	return others[next%len(others)], true
}

func (p *inspector) selection() selection {
	row, ok := p.current()
	if !ok || row.ID != p.message.ID {
		return selection{}
	}
	s := selection{message: &p.message, at: row.At, key: lspview.Key{PCC: row.PCC}, router: views.Router(row.Node, row.PCC)}
	if len(p.message.Subjects) > 0 {
		s.key.PLSPID = p.message.Subjects[0].PLSPID
	}
	return s
}

func (p *inspector) draw() sheet {
	total := p.page.Total
	if p.by.filter == "" {
		total = p.page.Matched
	}
	s := sheet{title: p.caption(p.page.Matched, total, ""), note: p.position()}
	if p.hidesKeepalives() {
		s.note = styled.Join(styled.Space(2), styled.Accent.Text("K").Add(styled.Faint, " shows Keepalives"), s.note)
	}
	switch {
	case !p.loaded:
	case p.page.Matched == 0 && p.by.filter != "":
		s.body = p.noMatch(p.body)
	case p.page.Matched == 0:
		s.body = explain(p.body, p.empty()...)
	default:
		s.body = slices.Concat(p.drawTable(views.MessageColumns(), p.focus == logPane, p.body.width), p.drawMessage())
	}
	return s
}

func (p *inspector) drawMessage() []styled.Line {
	title := func(f focus, text string) styled.Line {
		if p.focus == f {
			return styled.Badge.Text("[" + text + "]")
		}
		return styled.Plain.Text(text)
	}
	var note styled.Line
	if id, ok := p.related(); ok {
		note = styled.Accent.Text("o").Add(styled.Faint, " message "+id.String())
	}
	fields := append([]styled.Line{styled.Rule(title(fieldPane, p.message.Name+" "+p.message.RowID()), note, p.fieldWidth)},
		p.fields.draw(p.focus != logPane, p.focus == fieldPane)...)
	if p.fieldWidth == p.body.width {
		return fields
	}
	start, end := p.highlighted()
	hex := append([]styled.Line{styled.Rule(title(hexPane, words.Count(len(p.message.Raw), "byte", "bytes")), nil, p.body.width-p.fieldWidth-3)},
		views.Hex(p.message.Raw, start, end, p.hexTop, p.lowerHeight(), p.perRow, p.withText)...)
	return styled.Beside(styled.Height(p.lowerHeight()+1, fields), p.fieldWidth, styled.Faint.Text(" │ "), hex)
}

// goToRelated drops a filter that would hide the other message.
func (p *inspector) goToRelated() {
	id, _ := p.related()
	if !p.holds(id.String()) {
		p.by.filter, p.about = "", lspview.Key{PCC: p.about.PCC}
	}
	p.goTo(id.String())
}

// back returns to the log, unless that has the focus already.
func (p *inspector) back() bool {
	if !p.zoomed && p.focus == logPane {
		return false
	}
	p.zoomed = false
	p.setFocus(logPane)
	return true
}
