package tui

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/views"
	"github.com/pcepcon/pcepcon/views/netmap"
	"github.com/pcepcon/pcepcon/views/styled"
)

// mapPage shows the network as a map, perhaps with an LSP or a group on it.
type mapPage struct {
	feed
	pages pages
	query lspview.MapQuery
	data  lspview.Map

	options netmap.Options
	network *netmap.Map
	view    netmap.View
	// picture is kept until the network or the view changes.
	picture *netmap.Picture

	// pivot is the node whose links the selection steps through.
	pivot string
	// picking is set while the nodes of a new LSP or tree are being chosen.
	picking  lspview.Kind
	dragFrom point
	// clicked is where the last click fell. Only a second one there opens it, since the map starts with a selection.
	clicked netmap.Place
	body    size
	now     time.Time
}

// Over the map is a line about the selection, and under it the legend.
const mapTop, mapChromeRows = 1, 2

func (b pages) mapPage(query lspview.MapQuery, selected netmap.Place) *mapPage {
	p := &mapPage{pages: b, query: query, options: netmap.Options{Around: selected}, view: netmap.View{ASCII: b.ascii}}
	p.selectPlace(selected)
	p.start = p.read
	return p
}

// mapOf draws the selected LSP or group, and selects the leaf, node or link.
func (b pages) mapOf(s selection) page {
	var query lspview.MapQuery
	var selected netmap.Place
	switch {
	case s.group != nil:
		query.Group = s.group.RowID()
	case s.key.PLSPID != 0:
		query.LSP = s.key.Ref()
	case s.repair != nil:
		query = lspview.MapQuery{Group: s.repair.Group.Name, LSP: lspview.Ref{PCC: s.repair.PCC, Name: s.repair.Name, PLSPID: s.repair.PLSPID}}
	}
	switch {
	case s.place != nil:
		selected = netmap.Place{Node: s.place.Node, Link: s.place.Link}
	case s.session != nil:
		selected.Node = s.session.Node
	case s.onBranch():
		selected.Node = s.row.Chain[len(s.row.Chain)-1].Name
	}
	return b.mapPage(query, selected)
}

func (b pages) readMap(ctx context.Context, query lspview.MapQuery) (lspview.Map, error) {
	reader, ok := b.reader.(lspview.MapReader)
	if !ok {
		return lspview.Map{}, errors.New("the map cannot be read from here")
	}
	return reader.Map(ctx, query)
}

// read lays the map out too, since that can take longer than a frame.
func (p *mapPage) read() read {
	query, options, shown := p.query, p.options, p.lsp()
	options.Previous = p.network
	return func(ctx context.Context) (func(), error) {
		var data lspview.Map
		var err error
		if shown == nil {
			data, err = p.pages.readMap(ctx, query)
		} else {
			data, err = byKeyOrName(shown.LSP, func(ref lspview.Ref) (lspview.Map, error) {
				return p.pages.readMap(ctx, lspview.MapQuery{LSP: ref})
			}, func(data lspview.Map) string { return lspOn(data).Name })
		}
		if err != nil {
			return nil, err
		}
		network := netmap.New(data, options)
		return func() { p.data, p.network, p.picture = data, network, nil }, nil
	}
}

// lspOn is the LSP on a map, unless that has a group or nothing.
func lspOn(data lspview.Map) *lspview.LSPDetail {
	if data.Group != nil || len(data.LSPs) == 0 {
		return nil
	}
	return &data.LSPs[0]
}

func (p *mapPage) lsp() *lspview.LSPDetail { return lspOn(p.data) }

func (p *mapPage) name() string   { return "Map" }
func (p *mapPage) feeds() []*feed { return []*feed{&p.feed} }

func (p *mapPage) screen() screen {
	if p.picking != "" {
		return onPicking
	}
	return onMap
}

func (p *mapPage) readiness() readiness {
	if p.answered {
		return settled
	}
	return empty
}

// fit lets a notice of several rows cover the legend, so that the map does not change size under it.
func (p *mapPage) fit(body size, now time.Time) {
	p.body, p.now = body, now
	width, height := body.width-2, body.height+p.pages.noticeRows()-1-mapChromeRows
	if width != p.view.Width || height != p.view.Height {
		p.view.Width, p.view.Height = width, height
		p.options.Width, p.options.Height = width, height
		p.look(p.view.Panned(0, 0))
		p.ask()
	}
	if p.picture == nil && p.network != nil {
		p.picture = p.network.Draw(p.view)
	}
}

func (p *mapPage) look(v netmap.View) { p.view, p.picture = v, nil }

func (p *mapPage) draw() sheet {
	if err := p.refusal(); err != nil {
		return sheet{body: explain(p.body, err.Error())}
	}
	if p.picture == nil {
		return sheet{}
	}
	s := sheet{note: styled.Faint.Text(p.picture.Note())}
	if !p.data.Topology.Origin().Stale.IsZero() {
		s.note = styled.Warn.Text(p.picture.Note())
	}
	if p.view.Zoom > 0 {
		s.note = styled.Join(styled.Space(2), s.note, styled.Plain.Textf("zoom %d", p.view.Zoom))
	}
	top := netmap.Headline(p.data, p.now, p.view.Width)
	switch selected := p.network.Describe(p.view.Selected); {
	case p.picking != "":
		top = withKeys(p.pickingAdvice())
	case selected != nil:
		s.title, top = styled.Plain.Text(p.subject()), selected
	case p.network.Partial() && p.subject() == "":
		top = styled.Concat(top, withKeys("   [/] finds a node, and [-] shows more."))
	case p.subject() == "":
		top = top.Add(styled.Faint, "   The arrows or a click select a node.")
	}
	s.body = styled.Indent(1, slices.Concat([]styled.Line{top}, p.picture.Lines(), []styled.Line{p.picture.Legend()}))
	return s
}

func (p *mapPage) subject() string {
	if g := p.data.Group; g != nil {
		return "group " + views.GroupName(g.Name, g.GroupKey)
	}
	if l := p.lsp(); l != nil {
		return views.LSPName(l.Name, l.PLSPID)
	}
	return ""
}

func (p *mapPage) selection() (s selection) {
	if p.network == nil || p.refusal() != nil {
		return s
	}
	at := p.view.Selected
	if g := p.data.Group; g != nil {
		s = aboutGroup(*g)
	} else if l := p.lsp(); l != nil {
		s = aboutLSP(l.LSP)
		if i := slices.IndexFunc(l.Leaves, func(leaf lspview.Leaf) bool { return at.Node != "" && leaf.Node == at.Node }); i >= 0 {
			s = aboutLeaf(l.LSP, l.Leaves[i].Address)
		}
	}
	if s.why != nil {
		s.repair = repairFor(*s.why)
	}
	if link, ok := p.network.Link(at); ok {
		s.place, s.link = &Mark{Link: at.Link, State: cmp.Or(link.Mark, link.State)}, linkName(link.A, link.B)
		s.why = cmp.Or(s.why, &lspview.WhyQuery{Name: at.Link})
	} else if p.network.Has(at) {
		s.place = &Mark{Node: at.Node, State: p.network.Mark(at.Node).String()}
	}
	if s.place != nil {
		s.open = func() page { return p.pages.impactPage(lspview.ImpactQuery{Node: at.Node, Link: at.Link}) }
	}
	return s
}

// selectPlace moves the selection, and the view as far as is needed to show it.
func (p *mapPage) selectPlace(place netmap.Place) {
	v := p.view
	v.Selected = place
	if place.Node != "" {
		p.pivot = place.Node
	}
	if p.picture != nil {
		x, y := p.picture.Cell(place)
		v = v.Panned(x-clamp(x, v.Width/6, v.Width-v.Width/6), y-clamp(y, v.Height/6, v.Height-1-v.Height/6))
	}
	p.look(v)
}

// step selects the next node in a direction. At the edge of a neighbourhood it shows what lies beyond.
func (p *mapPage) step(right, down int) {
	if next := p.picture.Toward(right, down); next != (netmap.Place{}) {
		p.selectPlace(next)
	} else if p.network.Partial() {
		p.centre()
	}
}

// nextLink goes round the links of the selected node, and then back to the node.
func (p *mapPage) nextLink() {
	if !p.network.Has(p.view.Selected) {
		p.step(0, 0)
		return
	}
	if link, ok := p.network.Link(p.view.Selected); ok && link.B != p.pivot {
		p.pivot = link.A
	}
	round := append(p.picture.LinksAt(p.pivot), netmap.Place{Node: p.pivot})
	p.selectPlace(round[(slices.Index(round, p.view.Selected)+1)%len(round)])
}

// centre puts the selection in the middle: of the view or, in a large network, of the neighbourhood.
func (p *mapPage) centre() {
	if p.view.Zoom > 0 && p.network.Has(p.view.Selected) {
		x, y := p.picture.Cell(p.view.Selected)
		p.pan(x-p.view.Width/2, y-p.view.Height/2)
		return
	}
	p.options.Around, p.options.Widen = p.view.Selected, 0
	p.look(p.view.Zoomed(-netmap.MaxZoom, 0, 0))
	p.ask()
}

func (p *mapPage) pan(right, down int) { p.look(p.view.Panned(right, down)) }

func (p *mapPage) move(rows int) { p.pan(0, rows) }

// zoom goes in or out about a cell. Out from the whole of a neighbourhood, it takes in more nodes.
func (p *mapPage) zoom(steps, x, y int) {
	if steps < 0 && p.view.Zoom == 0 && p.network.Partial() {
		p.options.Widen++
		p.ask()
		return
	}
	p.look(p.view.Zoomed(steps, x, y))
}

func (p *mapPage) zoomAtSelection(steps int) {
	x, y := p.picture.Cell(p.view.Selected)
	p.zoom(steps, x, y)
}

// reset shows the map as it would be if it were opened now.
func (p *mapPage) reset() {
	p.options.Widen, p.network = 0, nil
	p.look(p.view.Zoomed(-netmap.MaxZoom, 0, 0))
	p.ask()
}

func (p *mapPage) findPrompt(notices *notices) *prompt {
	t := p.data.Topology
	return &prompt{label: "Find: ", input: newInput(""), hint: "A node's name or address, or a link as A--B. tab completes.",
		complete: func(ctx context.Context, text string) []string {
			names, _ := p.pages.reader.Complete(ctx, lspview.CompleteQuery{Kind: lspview.NameNode, Prefix: text}) // no answer, no offers
			return names
		},
		accept: func(text string) tea.Cmd {
			var found netmap.Place
			if id, err := t.Find(text); err == nil {
				found.Node = lspview.Inert(t.Node(id).Name)
			} else if links, linkErr := t.FindLinks(text); linkErr == nil {
				found.Link = lspview.Inert(t.LinkName(links[0]))
			} else {
				return notices.fail(err)
			}
			p.selectPlace(found)
			if !p.network.Has(found) {
				p.centre()
			}
			return nil
		}}
}

func (p *mapPage) wheel(at point, rows int) {
	if p.picture != nil && p.answered {
		p.zoom(-clamp(rows, -1, 1), at.x-1, at.y-mapTop)
	}
}

func (p *mapPage) click(at point) bool {
	p.dragFrom = at
	if p.picture == nil {
		return false
	}
	place := p.picture.At(at.x-1, at.y-mapTop)
	if place == (netmap.Place{}) {
		return false
	}
	again := place == p.clicked && p.view.Selected == p.clicked
	p.clicked = place
	v := p.view // which stays still under the pointer
	v.Selected, p.pivot = place, cmp.Or(place.Node, p.pivot)
	p.look(v)
	if p.picking != "" {
		return place.Node != "" && !p.pick()
	}
	return again
}

func (p *mapPage) drag(to point) {
	p.pan(p.dragFrom.x-to.x, p.dragFrom.y-to.y)
	p.dragFrom = to
}
