package tui

import (
	"cmp"
	"context"
	"errors"
	"net/netip"
	"slices"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/views"
	"github.com/pcepcon/pcepcon/views/styled"
)

// The sources here run in commands. They use only the model's Options, which never
// change. The functions in a selection run later, in Update.

const (
	mostRefusalsShown = 2
	peekTreeRows      = 60
	memberTreeRows    = 200
	mostEvidence      = 24
)

func aboutSession(s lspview.Session) selection {
	return selection{session: &s, key: lspview.Key{PCC: s.PCC}, router: views.Router(s.Node, s.PCC), why: &lspview.WhyQuery{PCC: string(s.PCC)}}
}

func aboutLSP(l lspview.LSP) selection {
	return selection{lsp: &l, key: l.Key, router: views.Router(l.Node, l.PCC), why: &lspview.WhyQuery{LSP: l.Ref()}}
}

func aboutLeaf(l lspview.LSP, leaf netip.Addr) selection {
	s := aboutLSP(l)
	s.leaf, s.why.Leaf = leaf, leaf.String()
	return s
}

func aboutGroup(g lspview.Group) selection {
	return selection{group: &g, why: &lspview.WhyQuery{Group: g.RowID()}}
}

// aboutEvidence leads to a message in the inspector.
func (m *model) aboutEvidence(id lspview.MessageID, at time.Time) selection {
	if id == 0 {
		return selection{at: at}
	}
	return selection{at: at, open: func() page { return m.messagePage(id) }}
}

// fixed is a document of one paragraph.
func fixed(title, text string) source {
	return func(context.Context) (document, error) {
		return document{title: title, draw: plainly(func(_ time.Time, width int) []styled.Line { return styled.Plain.Text(text).Wrap(width) })}, nil
	}
}

func (m *model) refusalsSource() source {
	return func(ctx context.Context) (document, error) {
		page, err := m.Reader.Refusals(ctx, lspview.Window{Limit: mostRefusalsShown})
		var heading []styled.Line
		if page.Total > len(page.Rows) {
			heading = append(heading, styled.Bad.Textf("%s refusals; pcepcon show refusals lists them all.", words.Number(page.Total)))
		}
		return document{draw: plainly(func(now time.Time, width int) []styled.Line {
			return slices.Concat(heading, views.Refusals(page.Rows, now, width))
		})}, err
	}
}

func (m *model) sessionPage(pcc string) page {
	return newDocumentPage(onSession, pcc, m.sessionSource(pcc))
}

func (m *model) sessionSource(pcc string) source {
	return func(ctx context.Context) (document, error) {
		s, err := m.Reader.Session(ctx, pcc)
		return document{title: views.Router(s.Node, s.PCC), about: aboutSession(s),
			draw: plainly(func(now time.Time, width int) []styled.Line { return views.Session(s, now, width) })}, err
	}
}

// lspPage is the drawn tree, or the detail of a point-to-point LSP.
func (m *model) lspPage(l lspview.LSP) page {
	if l.Kind == lspview.P2MP {
		return m.newTreePage(l)
	}
	return m.detailPage(l, netip.Addr{})
}

func (m *model) detailPage(l lspview.LSP, leaf netip.Addr) page {
	return newDocumentPage(onLSP, views.LSPName(l.Name, l.PLSPID), m.detailSource(l, leaf))
}

// byKeyOrName asks about an LSP by its key. A PLSP-ID lasts only as long as its
// session, so if that now names another LSP or none, it asks by name.
func byKeyOrName[T any](l lspview.LSP, ask func(lspview.Ref) (T, error), nameOf func(T) string) (T, error) {
	answer, err := ask(l.Ref())
	if l.Name != "" && (errors.Is(err, lspview.ErrNotFound) || err == nil && nameOf(answer) != l.Name) {
		return ask(lspview.Ref{PCC: string(l.PCC), Name: l.Name})
	}
	return answer, err
}

// detailSource reads an LSP without its leaves, or else the one leaf.
func (m *model) detailSource(l lspview.LSP, leaf netip.Addr) source {
	return func(ctx context.Context) (document, error) {
		d, err := byKeyOrName(l, func(ref lspview.Ref) (lspview.LSPDetail, error) {
			if leaf.IsValid() {
				return m.Reader.LSP(ctx, lspview.LSPQuery{Ref: ref, Only: []netip.Addr{leaf}})
			}
			return m.Reader.LSP(ctx, lspview.LSPQuery{Ref: ref, NoLeaves: true})
		}, func(d lspview.LSPDetail) string { return d.Name })
		switch {
		case err != nil:
			return document{}, err
		case !leaf.IsValid():
			return document{title: views.LSPName(d.Name, d.PLSPID), about: aboutLSP(d.LSP),
				draw: plainly(func(now time.Time, width int) []styled.Line { return views.LSP(d, now, width) })}, nil
		case len(d.Leaves) == 0:
			return fixed(leaf.String(), "The router has not reported this leaf, or no longer does.")(ctx)
		}
		return document{title: cmp.Or(d.Leaves[0].Node, leaf.String()), about: aboutLeaf(d.LSP, leaf),
			draw: plainly(func(now time.Time, width int) []styled.Line { return views.Leaf(d.Leaves[0], d.Names, now, width) })}, nil
	}
}

func (m *model) lspPeek(l lspview.LSP) source {
	if l.Kind != lspview.P2MP {
		return m.detailSource(l, netip.Addr{})
	}
	return func(ctx context.Context) (document, error) {
		page, err := m.Reader.Tree(ctx, lspview.TreeQuery{LSP: l.Ref(), Window: lspview.Window{Limit: peekTreeRows}})
		return document{title: views.LSPName(l.Name, l.PLSPID),
			draw: plainly(func(now time.Time, width int) []styled.Line { return views.Tree(page, now, width) })}, err
	}
}

// aboutKnownLSP is for an LSP of which only the name and kind are in hand.
func (m *model) aboutKnownLSP(key lspview.Key, name string, kind lspview.Kind) selection {
	return selection{key: key, why: &lspview.WhyQuery{LSP: key.Ref()},
		open: func() page { return m.lspPage(lspview.LSP{Key: key, Name: name, Kind: kind}) }}
}

func (m *model) groupPage(name string) page {
	return newDocumentPage(onGroup, name, m.groupSource(name))
}

func (m *model) groupSource(name string) source {
	return func(ctx context.Context) (document, error) {
		g, err := m.Reader.Group(ctx, name)
		if err != nil {
			return document{}, err
		}
		d := document{title: "group " + views.GroupName(g.Name, g.GroupKey), about: aboutGroup(g)}
		trees := make(map[lspview.Key]lspview.TreePage)
		for _, member := range g.Members {
			item := d.about
			item.member = &member
			if !member.Missing {
				item.key, item.open = member.Key, m.aboutKnownLSP(member.Key, member.Name, member.Kind).open
			}
			d.items = append(d.items, item)
			if member.Kind == lspview.P2MP {
				trees[member.Key], err = m.Reader.Tree(ctx, lspview.TreeQuery{LSP: member.Ref(), Window: lspview.Window{Limit: memberTreeRows}})
				if err != nil && !errors.Is(err, lspview.ErrNotFound) {
					return d, err
				}
			}
		}
		d.draw = func(_ time.Time, width int) views.Document { return views.Group(g, trees, width) }
		return d, nil
	}
}

// logged reads those of the messages that are still in the log.
func (m *model) logged(ctx context.Context, ids []lspview.MessageID) (found []lspview.Message, err error) {
	for _, id := range ids[:min(len(ids), mostEvidence)] {
		message, err := m.Reader.Message(ctx, id)
		if err == nil {
			found = append(found, message)
		} else if !errors.Is(err, lspview.ErrNotFound) {
			return nil, err
		}
	}
	return found, nil
}

func (m *model) requestSource(id lspview.RequestID) source {
	return func(ctx context.Context) (document, error) {
		r, err := m.Reader.Request(ctx, lspview.RequestQuery{ID: id})
		if err != nil {
			return document{}, err
		}
		messages, err := m.logged(ctx, r.Messages)
		d := document{title: cmp.Or(r.Name, views.Router(r.Node, r.PCC)) + ", request " + r.RowID(),
			draw: func(now time.Time, width int) views.Document { return views.Request(r, messages, now, width) }}
		for _, message := range messages {
			d.items = append(d.items, m.aboutEvidence(message.ID, message.At))
		}
		return d, err
	}
}

func (m *model) whyPage(query lspview.WhyQuery) page {
	return newDocumentPage(onWhy, "why", m.whySource(query))
}

func (m *model) whySource(query lspview.WhyQuery) source {
	return func(ctx context.Context) (document, error) {
		e, err := m.Reader.Why(ctx, query)
		if err != nil {
			return document{}, err
		}
		var ids []lspview.MessageID
		for _, f := range e.Findings {
			ids = append(ids, f.Messages...)
		}
		messages, err := m.logged(ctx, ids)
		evidence := make(map[lspview.MessageID]lspview.Message)
		for _, message := range messages {
			evidence[message.ID] = message
		}
		d := document{title: "why " + e.Subject, draw: func(_ time.Time, width int) views.Document { return views.Why(e, evidence, width) }}
		if !e.Healthy {
			d.about.cure = cureFor(m.resolved(ctx, query))
		}
		for _, id := range ids {
			item := m.aboutEvidence(id, evidence[id].At)
			item.cure = d.about.cure
			d.items = append(d.items, item)
		}
		return d, err
	}
}

// resolved says whether a bare name, as typed after :why, is that of an LSP or a group.
func (m *model) resolved(ctx context.Context, query lspview.WhyQuery) lspview.WhyQuery {
	if query.Name == "" {
		return query
	}
	ref := lspview.Ref{PCC: cmp.Or(query.LSP.PCC, query.PCC), Name: query.Name}
	if _, err := m.Reader.LSP(ctx, lspview.LSPQuery{Ref: ref, NoLeaves: true}); err == nil {
		return lspview.WhyQuery{LSP: ref}
	}
	if g, err := m.Reader.Group(ctx, query.Name); err == nil {
		return lspview.WhyQuery{Group: g.RowID()}
	}
	return query
}

// problemSource gives a problem's whole text, which the table may have cut, and then its explanation.
func (m *model) problemSource(p lspview.Problem) source {
	return func(ctx context.Context) (document, error) {
		d, err := m.whySource(p.Why)(ctx)
		if _, unexplained := errors.AsType[*lspview.QueryError](err); unexplained {
			return fixed(p.Kind, p.Text)(ctx)
		}
		explanation := d.draw
		d.draw = func(now time.Time, width int) views.Document {
			return explanation(now, width).Under(append(styled.Strong.Text(p.Text).Wrap(width), nil))
		}
		return d, err
	}
}

// troubleSource is the paragraph under a tree that is not well.
func (m *model) troubleSource(ref lspview.Ref) source {
	return func(ctx context.Context) (document, error) {
		e, err := m.Reader.Why(ctx, lspview.WhyQuery{LSP: ref})
		if err != nil || e.Healthy {
			return document{}, err
		}
		return fixed("", e.String())(ctx)
	}
}

// eventSource gives an event's whole text, and the objects of the message behind it.
func (m *model) eventSource(e lspview.Event) source {
	return func(ctx context.Context) (document, error) {
		messages, err := m.logged(ctx, []lspview.MessageID{e.Message})
		if len(messages) == 0 {
			d, _ := fixed(string(e.Kind), e.Text)(ctx)
			return d, err
		}
		inspection := views.Inspect(messages[0])
		return document{title: messages[0].Name + " " + e.Message.String(), draw: plainly(func(_ time.Time, width int) []styled.Line {
			lines := append(styled.Plain.Text(e.Text).Wrap(width), nil)
			for _, row := range views.FieldTree(inspection, func(string) bool { return false }, width) {
				lines = append(lines, row.Text)
			}
			return lines
		})}, nil
	}
}

func (m *model) flapsSource(query lspview.HistoryQuery) source {
	query.Limit = 1
	return func(ctx context.Context) (document, error) {
		history, err := m.Reader.History(ctx, query)
		subject := "The LSP as a whole"
		if query.Leaf.IsValid() {
			subject = "Leaf " + query.Leaf.String()
		}
		d, _ := fixed("", subject+": "+words.Count(history.Flaps, "flap", "flaps")+" since it was first reported.")(ctx)
		return d, err
	}
}

func (m *model) impactPage(query lspview.ImpactQuery) page {
	return newDocumentPage(onText, query.Node+query.Link, m.impactSource(query))
}

func (m *model) impactSource(query lspview.ImpactQuery) source {
	return func(ctx context.Context) (document, error) {
		impact, err := m.Reader.Impact(ctx, query)
		d := document{title: "loss of " + impact.Subject, draw: func(_ time.Time, width int) views.Document { return views.Impact(impact, width) }}
		for _, hit := range impact.Hit {
			d.items = append(d.items, m.aboutKnownLSP(hit.Key, hit.Name, hit.Kind))
		}
		return d, err
	}
}
