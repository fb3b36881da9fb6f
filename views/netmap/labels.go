package netmap

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/pcepcon/pcepcon/tree/topology"
	"github.com/pcepcon/pcepcon/views/styled"
)

const (
	maxLabelWidth = 20
	// More names than this share of the view would hide the links. Those of roots and leaves are not held to it.
	percentForNames = 17
	// With fewer cells than tightBelow for a node, a name that would hide much is left out.
	tightBelow, maxCostWhenTight = 40, 24
	// tagSpacing keeps a path of short links from being buried under its own letter.
	tagSpacing = 7
	// byRole outweighs any number of links in a node's importance.
	byRole = 1 << 20
)

// label is text over the lines: the name of a node, or the tag of a link.
type label struct {
	at    cell
	text  styled.Line
	style styled.Style
	place Place
	node  int // -1 for a link
	// onLink is the very point of a link that its tag stands for.
	onLink point
}

// occupant is what a cell is kept for.
type occupant uint8

const (
	free occupant = iota
	margin
	byNode
	byLabel
)

// labeller places labels so that none touches another, or covers a node.
type labeller struct {
	*Picture
	occupied []occupant
}

// shortNameLengths are tried in turn while some names find no room.
var shortNameLengths = []int{6, 4, 3}

// placeMostNames cuts names short if that lets clearly more of the nodes have one.
func (p *Picture) placeMostNames() {
	p.placeLabels(-1)
	best := *p
	for _, length := range shortNameLengths {
		const leastGain = 3
		if best.unnamed < leastGain || p.crowded {
			break
		}
		p.shortNames = p.namesCutTo(length)
		p.placeLabels(-1)
		if best.unnamed-p.unnamed >= leastGain {
			best = *p
		}
	}
	*p = best
}

// namesCutTo keeps as many more letters of a name as tell it from the others. Roots and leaves keep all.
func (p *Picture) namesCutTo(length int) map[int]string {
	names := slices.Sorted(maps.Keys(p.byName))
	short := map[int]string{}
	for at, name := range names {
		letters, i := []rune(name), p.byName[name]
		isAmbiguous := func(n int) bool {
			start := string(letters[:n])
			return at > 0 && strings.HasPrefix(names[at-1], start) || at+1 < len(names) && strings.HasPrefix(names[at+1], start)
		}
		n := length
		for n < len(letters) && isAmbiguous(n) {
			n++
		}
		// A number or an address that is cut would read as another.
		if n+1 < len(letters) && !slices.ContainsFunc(letters[n:], unicode.IsDigit) && p.importance(i, -1) < 2*byRole {
			short[i] = string(letters[:n]) + "…"
		}
	}
	return short
}

// placeLabels gives room to the most telling first. If first is a node, its name goes before all.
func (p *Picture) placeLabels(first int) {
	p.labels, p.unnamed = nil, 0
	l := labeller{p, make([]occupant, len(p.canvas.cells))}
	var inSight []int
	for i, c := range p.cells {
		if p.canvas.holds(c) {
			inSight = append(inSight, i)
		}
		if p.hasSign(i) {
			l.occupy(c, 1, byNode)
		}
	}
	slices.SortStableFunc(inSight, func(a, b int) int { return cmp.Compare(p.importance(b, first), p.importance(a, first)) })
	for _, k := range slices.Backward(p.links) {
		if len(k.states) > 0 {
			l.tagLink(k)
		}
	}
	room := len(l.occupied) * percentForNames / 100
	for _, i := range inSight {
		needed, maxCost := p.importance(i, first) >= 2*byRole, math.MaxInt
		if !needed && p.roomPerNode() < tightBelow {
			maxCost = maxCostWhenTight
		}
		if (needed || room > 0) && p.hasSign(i) && l.nameNode(i, maxCost) {
			room -= l.labels[len(l.labels)-1].text.Width()
		} else {
			p.unnamed++
		}
	}
	for _, k := range slices.Backward(p.links) {
		if len(k.states) == 0 && (k.tag != "" || p.isSelected(k)) {
			l.tagLink(k)
		}
	}
}

// hasSign reports whether a node is drawn. On a crowded map most are only a bend or a fork in the lines.
func (p *Picture) hasSign(i int) bool {
	n := p.nodes[i]
	notable := n.sign != plainNode && n.sign != transitNode || n.shared || n.name == p.view.Selected.Node || slices.Contains(p.view.Picked, n.name)
	return notable || !p.crowded || n.degree >= p.hubDegree
}

func (p *Picture) importance(i, first int) int {
	switch n := p.nodes[i]; {
	case i == first:
		return 4 * byRole
	case slices.Contains(p.view.Picked, n.name):
		return 3 * byRole
	case n.sign != plainNode && n.sign != transitNode || n.shared:
		return 2*byRole + n.degree
	case n.onPath:
		return byRole + n.degree
	default:
		return n.degree
	}
}

func (l labeller) occupant(c cell) occupant {
	if !l.canvas.holds(c) {
		return margin
	}
	return l.occupied[c.y*l.view.Width+c.x]
}

// occupy takes some cells of a row, and keeps the one at either end clear.
func (l labeller) occupy(at cell, width int, by occupant) {
	for x := at.x - 1; x <= at.x+width; x++ {
		c, o := cell{x, at.y}, by
		if x < at.x || x == at.x+width {
			o = margin
		}
		if l.canvas.holds(c) {
			l.occupied[c.y*l.view.Width+c.x] = max(o, l.occupant(c))
		}
	}
}

func (l labeller) isFree(at cell, width int) bool {
	for x := at.x; x < at.x+width; x++ {
		if l.occupant(cell{x, at.y}) != free {
			return false
		}
	}
	return true
}

func (l labeller) add(placed label) {
	l.occupy(placed.at, placed.text.Width(), byLabel)
	l.labels = append(l.labels, placed)
}

// nameNode tries the cells beside, over and under a node, and takes those that hide the least.
func (l labeller) nameNode(i, maxCost int) bool {
	text, style := l.nodeText(i)
	c, width := l.cells[i], text.Width()
	var best cell
	least := -1
	try := func(at cell, cost int) {
		if !l.isFree(at, width) {
			return
		}
		cost += l.costOfCovering(at, width, c)
		if cost <= maxCost && (least < 0 || cost < least) {
			best, least = at, cost
		}
	}
	try(cell{c.x + 2, c.y}, 0)
	try(cell{c.x - 1 - width, c.y}, 1)
	for _, y := range []int{c.y - 1, c.y + 1} {
		for x := c.x - width; x <= c.x+1; x++ {
			offCentre := max(2*(x-c.x)+width-1, -(2*(x-c.x) + width - 1))
			try(cell{x, y}, 2+4*offCentre/(width+1))
		}
	}
	if least >= 0 {
		l.add(label{at: best, text: text, style: style, place: Place{Node: l.nodes[i].name}, node: i})
	}
	return least >= 0
}

// costOfCovering counts the lines that a label would hide, and the other nodes whose name it might seem to be.
func (l labeller) costOfCovering(at cell, width int, owner cell) (cost int) {
	for x := at.x; x < at.x+width; x++ {
		if s := l.canvas.at(cell{x, at.y}).stroke; s != nil && s.thick {
			cost += 9
		} else if s != nil {
			cost += 3
		}
	}
	for y := at.y - 1; y <= at.y+1; y++ {
		for x := at.x - 2; x < at.x+width+2; x++ {
			if c := (cell{x, y}); c != owner && l.occupant(c) == byNode {
				cost += 10
			} else if y == at.y && l.occupant(c) == byLabel { // two names would read as one
				cost += 8
			}
		}
	}
	return cost
}

// nodeText is a node's name, with what its sign cannot say.
func (p *Picture) nodeText(i int) (styled.Line, styled.Style) {
	n, style := p.nodes[i], styled.Plain
	switch {
	case n.shared || n.sign == down:
		style = styled.Bad
	case n.onPath:
		style = styled.Strong
	case len(p.paths.nodes) > 0:
		style = styled.Faint
	}
	text := style.Text(cmp.Or(p.shortNames[i], n.name)).Cut(maxLabelWidth)
	if number := slices.Index(p.view.Picked, n.name); number >= 0 {
		text = styled.Concat(styled.Badge.Textf("(%d)", number+1), styled.Space(1), text)
	}
	if n.State != topology.Up && n.onPath && n.sign != down && n.sign != drained {
		text = text.Add(styled.Warn, " "+stateOf(n))
	}
	if n.hiddenLinks > 0 && !n.onPath {
		text = text.Add(styled.Faint, " +"+strconv.Itoa(n.hiddenLinks))
	}
	return text, style
}

// tagLink puts a link's tag on it, as near to its middle as there is room.
func (l labeller) tagLink(k link) {
	var text styled.Line
	if l.isSelected(k) {
		text = styled.Accent.Text(">")
	}
	style := k.stroke.style
	text = text.Add(style, k.tag)
	for _, s := range k.states {
		if s == nearlyFull {
			text = text.Add(s.style, percent(k.row.ReservedShare))
		}
		text, style = text.Add(s.style, s.text(l.view.ASCII)), s.style
	}
	course, width := l.course(k), text.Width()
	// A state must show even on a link too short to hold it, so it may stand a row away.
	essential, rows := len(k.states) > 0 || l.isSelected(k), []int{0}
	if essential {
		rows = []int{0, -1, 1}
	}
	best, least := label{text: text, style: style, place: Place{Link: k.row.Name}, node: -1}, math.Inf(1)
	for _, row := range rows {
		for t := 0.2; t < 0.81; t += 0.05 {
			onLink := partWay(course, t)
			c := cellAt(onLink)
			at := cell{c.x - width/2, c.y + row}
			cost := math.Abs(at.point().Y-onLink.Y) + 4*math.Abs(t-0.5)
			if l.canvas.holds(c) && l.canvas.at(c).stroke != k.stroke { // another line is on top there
				cost += 2
			}
			if cost < least && l.isFree(at, width) {
				best.at, best.onLink, least = at, onLink, cost
			}
		}
	}
	repeats := func(other label) bool {
		return other.node < 0 && other.onLink.Sub(best.onLink).Length() < tagSpacing && other.text.String() == text.String()
	}
	if !math.IsInf(least, 1) && (essential || !slices.ContainsFunc(l.labels, repeats)) {
		l.add(best)
	}
}
