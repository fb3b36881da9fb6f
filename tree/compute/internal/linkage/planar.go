package linkage

import (
	"cmp"
	"slices"
)

// isPlanar is the left-right planarity test of de Fraysseix and Rosenstiehl, on
// the component that holds start. A depth-first search directs the edges; the
// graph is planar if its back edges can be put left or right of the search tree
// so that none on one side interlace.
func isPlanar(adjacent [][]int32, start int32) bool {
	p := planarity{adjacent: adjacent, height: slices.Repeat([]int{-1}, len(adjacent)), out: make([][]*edge, len(adjacent))}
	p.height[start] = 0
	p.orient(start, nil)
	return p.test(start, nil)
}

type planarity struct {
	adjacent [][]int32
	height   []int
	out      [][]*edge
	stack    []conflict
}

type edge struct {
	from, to int32
	inTree   bool
	// low and low2 are the two lowest heights to which back edges return from here on.
	low, low2 int
	below     *edge // the next back edge in its interval
}

// nesting orders a vertex's edges from the outermost in.
func (p *planarity) nesting(e *edge) int {
	if e.low2 < p.height[e.from] {
		return 2*e.low + 1
	}
	return 2 * e.low
}

// interval is a chain of back edges that go on one side, from the highest return to the lowest.
type interval struct{ high, low *edge }

func (i interval) isEmpty() bool { return i.high == nil }

func (i interval) interlaces(e *edge) bool { return i.high != nil && i.high.low > e.low }

// extend adds edges that return no higher.
func (i *interval) extend(lower interval) {
	switch {
	case lower.isEmpty():
	case i.isEmpty():
		*i = lower
	default:
		i.low.below, i.low = lower.high, lower.low
	}
}

// trim drops the back edges that end at v.
func (i *interval) trim(v int32) {
	for i.high != nil && i.high.to == v {
		i.high = i.high.below
	}
}

// conflict is two intervals that must go on opposite sides.
type conflict struct{ left, right interval }

func (p *planarity) orient(v int32, parent *edge) {
	for _, u := range p.adjacent[v] {
		e := &edge{from: v, to: u, low: p.height[v], low2: p.height[v]}
		switch {
		case p.height[u] < 0:
			e.inTree, p.height[u] = true, p.height[v]+1
			p.orient(u, e)
		case p.height[u] < p.height[v]-1:
			e.low = p.height[u]
		default: // directed from its other end
			continue
		}
		p.out[v] = append(p.out[v], e)
		switch {
		case parent == nil:
		case e.low < parent.low:
			parent.low, parent.low2 = e.low, min(parent.low, e.low2)
		case e.low > parent.low:
			parent.low2 = min(parent.low2, e.low)
		default:
			parent.low2 = min(parent.low2, e.low2)
		}
	}
	slices.SortFunc(p.out[v], func(a, b *edge) int { return cmp.Compare(p.nesting(a), p.nesting(b)) })
}

func (p *planarity) test(v int32, parent *edge) bool {
	for i, e := range p.out[v] {
		bottom := len(p.stack)
		if !e.inTree {
			p.stack = append(p.stack, conflict{right: interval{e, e}})
		} else if !p.test(e.to, e) {
			return false
		}
		if i > 0 && e.low < p.height[v] && !p.constrain(e, parent, bottom) {
			return false
		}
	}
	for parent != nil && len(p.stack) > 0 {
		top := &p.stack[len(p.stack)-1]
		top.left.trim(parent.from)
		top.right.trim(parent.from)
		if !top.left.isEmpty() || !top.right.isEmpty() {
			break
		}
		p.pop()
	}
	return true
}

func (p *planarity) pop() conflict {
	top := p.stack[len(p.stack)-1]
	p.stack = p.stack[:len(p.stack)-1]
	return top
}

// constrain puts the back edges from e, which lie above bottom on the stack, on one
// side, and those of e's elder siblings that they interlace on the other.
func (p *planarity) constrain(e, parent *edge, bottom int) bool {
	var merged conflict
	for len(p.stack) > bottom {
		c := p.pop()
		if !c.left.isEmpty() {
			c.left, c.right = c.right, c.left
		}
		if !c.left.isEmpty() {
			return false
		}
		if c.right.low.low > parent.low {
			merged.right.extend(c.right)
		}
	}
	for len(p.stack) > 0 {
		if top := p.stack[len(p.stack)-1]; !top.left.interlaces(e) && !top.right.interlaces(e) {
			break
		}
		c := p.pop()
		if c.right.interlaces(e) {
			c.left, c.right = c.right, c.left
		}
		if c.right.interlaces(e) {
			return false
		}
		merged.right.extend(c.right)
		merged.left.extend(c.left)
	}
	if !merged.left.isEmpty() || !merged.right.isEmpty() {
		p.stack = append(p.stack, merged)
	}
	return true
}
