package tui

import (
	"context"
	"maps"
	"net/netip"
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/views"
	"github.com/pcepcon/pcepcon/views/styled"
)

const (
	// From this width the selected leaf is detailed beside the tree.
	sidePaneFrom    = 110
	maxFaults       = 2
	maxRecentEvents = 50
)

// treePage is a drawn tree, with why it is not well. Where there is room it has the
// selected leaf's paths and history too.
type treePage struct {
	list[lspview.TreeRow]
	pages pages
	tree  lspview.TreePage
	links drawnLinks
	// toggled holds the rows that are folded, or with foldAll those that are not.
	toggled set[string]
	foldAll bool
	marks   set[netip.Addr]
	marked  []netip.Addr // the same, in order

	diagnosis, detail, recent pane
	otherInstance             pane // of a make-before-break

	body         size
	now          time.Time
	above, below []styled.Line
	sideWidth    int
	spare        int // rows under the tree that are worth filling
}

func (b pages) newTreePage(l lspview.LSP) *treePage {
	p := &treePage{pages: b, tree: lspview.TreePage{LSP: l}, toggled: map[string]bool{}, marks: map[netip.Addr]bool{}}
	p.setUp(lspview.ListLeaves, lspview.TreeRow.RowID)
	p.start = p.read
	p.diagnosis.more, p.recent.more = " w shows the rest", " h shows the rest"
	return p
}

func (p *treePage) read() read {
	l := p.tree.LSP
	query := lspview.TreeQuery{Window: p.window(), Folded: slices.Collect(maps.Keys(p.toggled)), FoldAll: p.foldAll}
	return func(ctx context.Context) (func(), error) {
		page, err := byKeyOrName(l, func(ref lspview.Ref) (lspview.TreePage, error) {
			query.LSP = ref
			return p.pages.reader.Tree(ctx, query)
		}, func(page lspview.TreePage) string { return page.LSP.Name })
		return func() {
			p.tree, p.links = page, linksIn(page.Rows)
			p.accept(page.Page)
		}, err
	}
}

func (p *treePage) name() string   { return views.LSPName(p.tree.LSP.Name, p.tree.LSP.PLSPID) }
func (p *treePage) screen() screen { return onTree }
func (p *treePage) feeds() []*feed {
	return []*feed{&p.feed, &p.diagnosis.feed, &p.detail.feed, &p.recent.feed, &p.otherInstance.feed}
}

func (p *treePage) fit(body size, now time.Time) {
	p.body, p.now = body, now
	l := p.tree.LSP
	faults := views.Faults(p.tree.Faults[:min(len(p.tree.Faults), maxFaults)], styled.Unlimited)
	p.above = styled.Indent(1, slices.Concat([]styled.Line{views.Headline(l, now, body.width-2)}, faults, []styled.Line{nil}))
	p.sideWidth = 0
	if body.width >= sidePaneFrom {
		p.sideWidth = clamp(body.width*2/5, 48, 90)
	}

	p.diagnosis.follow(l.RowID(), p.pages.diagnosisSource(l.Ref()))
	spare := body.height - len(p.above) - p.page.Matched - 1
	p.below = nil
	p.followOtherInstance()
	if p.sideWidth == 0 && p.otherInstance.draw != nil {
		drawn := p.otherInstance.excerpt(now, size{body.width - gutter - 1, max(spare-1, body.height/3)})
		p.below = styled.Indent(gutter, append([]styled.Line{nil}, drawn...))
		spare -= len(p.below)
	}
	if text := p.diagnosis.excerpt(now, size{body.width - p.sideWidth - 2, clamp(spare, max(body.height/5, 2), body.height/2)}); len(text) > 0 {
		p.below = append(p.below, styled.Indent(1, append([]styled.Line{nil}, text...))...)
	}
	p.resize(body.height - len(p.above) - len(p.below))

	p.spare = p.height - p.page.Matched - 1
	if body.height < tallBody || p.spare < minPeekHeight {
		p.spare = 0
	}
	if _, ok := p.current(); ok {
		p.followSelection()
	}
}

func (p *treePage) followOtherInstance() {
	if len(p.tree.OtherInstances) == 0 {
		p.otherInstance.clear()
		return
	}
	query := lspview.TreeQuery{LSP: p.tree.LSP.Ref(), OtherInstance: true, Window: lspview.Window{Filter: p.by.filter, Limit: p.body.height}}
	p.otherInstance.follow(p.tree.LSP.RowID()+p.by.filter, func(ctx context.Context) (document, error) {
		page, err := p.pages.reader.Tree(ctx, query)
		return document{draw: withoutItems(func(now time.Time, width int) []styled.Line { return views.OtherInstance(page, now, width) })}, err
	})
}

// followSelection has only the panes that there is room for read anything.
func (p *treePage) followSelection() {
	l, leaf := p.tree.LSP, p.selection().leaf
	subject := l.RowID() + leaf.String()
	if p.sideWidth > 0 || p.spare > 0 {
		p.detail.follow(subject, p.pages.detailSource(l, leaf))
	} else {
		p.detail.clear()
	}
	if p.spare > 0 {
		p.recent.follow(subject, p.pages.recentSource(lspview.HistoryQuery{LSP: l.Ref(), Leaf: leaf, Limit: maxRecentEvents}))
	} else {
		p.recent.clear()
	}
}

// drawSpare fills the rows that a small tree leaves: with the detail, unless that
// is beside the tree, and with what has happened lately.
func (p *treePage) drawSpare(width int) []styled.Line {
	if p.spare == 0 {
		return nil
	}
	lines := []styled.Line{nil}
	if p.sideWidth == 0 && p.detail.draw != nil {
		lines = append(append(lines, p.detail.titled(p.detail.title, p.now, size{width, p.spare})...), nil)
	}
	if room := p.spare + 1 - len(lines); room >= minPeekHeight && p.recent.draw != nil {
		lines = append(lines, p.recent.titled("history of "+p.detail.title+", newest first", p.now, size{width, room})...)
	}
	return lines[:min(len(lines), p.spare+1)]
}

func (p *treePage) click(at point) bool {
	return at.x < p.body.width-p.sideWidth && p.pick(at.y-len(p.above))
}

func (p *treePage) selection() selection {
	l := p.tree.LSP
	if !p.loaded || p.refusal() != nil {
		return selection{}
	}
	s := aboutLSP(l)
	row, ok := p.current()
	if ok && row.Leaf != nil {
		s = aboutLeaf(l, row.Leaf.Address)
	}
	if ok {
		s.row = &row
	}
	if links := p.links.of(row); len(links) > 0 {
		s.link = links[len(links)-1]
	}
	leaf := s.leaf
	s.marked, s.open = p.marked, func() page { return p.pages.detailPage(l, leaf) }
	return s
}

func (p *treePage) draw() sheet {
	if err := p.refusal(); err != nil {
		return sheet{body: explain(p.body, err.Error(), "Press esc to go back.")}
	}
	if !p.loaded {
		return sheet{}
	}
	s := sheet{title: p.caption(p.tree.LeavesMatched, p.tree.LSP.LeafCount, "leaves"), note: p.position()}
	if p.tree.LSP.LeavesDown > 0 && p.by.filter == "" && p.page.Matched > p.height {
		s.note = styled.Join(styled.Space(2), styled.Accent.Text("/down").Add(styled.Faint, " for what is down"), s.note)
	}
	if len(p.marked) > 0 {
		s.title = s.title.Add(styled.Accent, "  ■ "+words.Number(len(p.marked))+" marked")
	}
	if p.by.filter != "" && p.tree.LeavesMatched == 0 {
		s.body = p.noMatch(p.body)
		return s
	}
	width := p.body.width - p.sideWidth
	shown := p.tree
	var cursor int
	shown.Rows, cursor = p.visible()
	rows := views.Tree(shown, p.now, width-gutter)
	for i, r := range shown.Rows {
		rows[i] = withCursor(rows[i], i == cursor, r.Leaf != nil && p.marks[r.Leaf.Address], width)
	}
	rows = slices.Concat(rows, p.below, p.drawSpare(width))
	if height := p.body.height - len(p.above); p.sideWidth > 0 {
		side := p.detail.excerpt(p.now, size{p.sideWidth - 4, height})
		if other := p.otherInstance.excerpt(p.now, size{p.sideWidth - 4, height}); len(other) > 0 {
			side = slices.Concat(other, []styled.Line{nil}, side)
		}
		rows = styled.Beside(styled.Height(height, rows), width, styled.Faint.Text(" │ "), side[:min(len(side), height)])
	}
	s.body = slices.Concat(p.above, rows)
	return s
}

// fold hides or shows what hangs from the selected row. Folding a row that cannot
// fold any further goes up to its parent.
func (p *treePage) fold(folded bool) {
	switch row, ok := p.current(); {
	case !ok:
	case row.Foldable && row.Folded != folded:
		p.toggled.put(row.ID, !p.toggled[row.ID])
		p.ask()
	case folded && row.Parent != "":
		p.goTo(row.Parent)
	}
}

func (p *treePage) toggleAllFolds() {
	p.foldAll = !p.foldAll && len(p.toggled) == 0
	clear(p.toggled)
	p.ask()
	if p.foldAll {
		p.goToTrunk()
	}
}

// goToTrunk takes the cursor up to the row that hangs from the root, as far as
// the rows in hand show the way.
func (p *treePage) goToTrunk() {
	row, ok := p.current()
	for ok && len(row.Guides) > 0 {
		p.goTo(row.Parent)
		i := slices.IndexFunc(p.page.Rows, func(r lspview.TreeRow) bool { return r.ID == row.Parent })
		if i < 0 {
			return
		}
		row = p.page.Rows[i]
	}
}

// mark toggles the selected leaf, or every leaf that the filter keeps under a
// branch, and moves on.
func (p *treePage) mark(t *tasks, s selection) tea.Cmd {
	return p.leavesAt(t, s, s.row.Leaf == nil || s.row.Folded, p.by.filter, func(leaves []netip.Addr) tea.Cmd {
		on := slices.ContainsFunc(leaves, func(a netip.Addr) bool { return !p.marks[a] })
		for _, a := range leaves {
			p.marks.put(a, on)
		}
		p.marked = slices.SortedFunc(maps.Keys(p.marks), netip.Addr.Compare)
		p.move(1)
		return nil
	})
}

func (p *treePage) clearMarks() {
	clear(p.marks)
	p.marked = nil
}

// back clears the marks, if there are any.
func (p *treePage) back() bool {
	hadMarks := len(p.selection().marked) > 0
	p.clearMarks()
	return hadMarks
}

// leavesAt hands on the selected row's own leaf, or all of its branch.
func (p *treePage) leavesAt(t *tasks, s selection, branch bool, filter string, then func([]netip.Addr) tea.Cmd) tea.Cmd {
	if !branch {
		return then([]netip.Addr{s.leaf})
	}
	query := lspview.BranchQuery{LSP: s.lsp.Ref(), Row: s.row.ID, Filter: filter}
	return await(t, func(ctx context.Context) ([]netip.Addr, error) { return p.pages.reader.Branch(ctx, query) }, then)
}

// goToAdded puts the cursor on the first leaf that a plan adds to this tree.
func (p *treePage) goToAdded(plan change.Plan) {
	for _, s := range plan.Steps {
		i := slices.IndexFunc(s.After, func(l change.Leaf) bool { return l.Mark == change.Added })
		if i >= 0 && p.tree.LSP.Key == (lspview.Key{PCC: s.PCC, PLSPID: s.PLSPID}) {
			p.goTo(s.After[i].Address.String())
		}
	}
}
