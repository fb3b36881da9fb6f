package netmap

import (
	"math"
	"slices"
	"strings"

	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/views/internal/placement"
)

// View is how a map is looked at.
type View struct {
	Width, Height int
	ASCII         bool
	// Zoom enlarges the map so many times by half. Left and Top are the cells scrolled out of sight.
	Zoom, Left, Top int
	Selected        Place
	// Picked are the nodes chosen for a new path, to be numbered.
	Picked []string
}

// MaxZoom is enough to part the nodes of the most crowded map.
const MaxZoom = 6

func (v View) scale() float64 { return math.Pow(1.5, float64(v.Zoom)) }

// Panned moves the view by some cells, and stops at the map's edges.
func (v View) Panned(right, down int) View {
	v.Left = min(max(v.Left+right, 0), int(float64(v.Width)*(v.scale()-1)))
	v.Top = min(max(v.Top+down, 0), int(float64(v.Height)*(v.scale()-1)))
	return v
}

// Zoomed zooms in by some steps, or out, and keeps what is at a cell there.
func (v View) Zoomed(steps, x, y int) View {
	before := v.scale()
	v.Zoom = min(max(v.Zoom+steps, 0), MaxZoom)
	growth := v.scale()/before - 1
	return v.Panned(round(float64(v.Left+x)*growth), round(float64(v.Top+y)*growth))
}

func round(x float64) int { return int(math.Floor(x + 0.5)) }

// cell is a column and a row of the view. It may be out of sight.
type cell struct{ x, y int }

// point is in square units: a cell is one wide and two tall, with its centre at whole numbers.
type point = placement.Point

func (c cell) point() point { return point{X: float64(c.x), Y: 2 * float64(c.y)} }
func cellAt(p point) cell   { return cell{round(p.X), round(p.Y / 2)} }

// Picture is one frame of a map.
type Picture struct {
	*Map
	crowded bool // the nodes are too close together for each to have a sign and a name
	view    View
	cells   []cell // of each node
	canvas  *canvas
	labels  []label
	// unnamed counts the nodes in sight whose names found no room.
	unnamed int
	// shortNames has, by node, the names that are cut to make room for the others.
	shortNames map[int]string
}

// Draw makes a frame.
func (m *Map) Draw(v View) *Picture {
	p := &Picture{Map: m, view: v, canvas: newCanvas(v)}
	p.crowded = p.roomPerNode() < crowdedBelow
	p.placeNodes()
	for _, l := range m.links {
		s := l.stroke
		if s == plainLink && len(m.paths.nodes) > 0 && !p.isSelected(l) {
			s = quietLink
		}
		p.canvas.drawLine(p.course(l), s, p.isSelected(l))
	}
	p.placeMostNames()
	if i, ok := m.byName[v.Selected.Node]; ok && !slices.ContainsFunc(p.labels, func(l label) bool { return l.node == i }) {
		p.placeLabels(i) // only now, so that labels hold still while the selection moves
	}
	return p
}

func (p *Picture) isSelected(l link) bool {
	return l.row.Name != "" && l.row.Name == p.view.Selected.Link
}

// roomPerNode counts cells at the present zoom.
func (p *Picture) roomPerNode() float64 { return p.cellsPerNode() * p.view.scale() * p.view.scale() }

func (p *Picture) cellsPerNode() float64 {
	return float64(p.view.Width*p.view.Height) / float64(len(p.nodes))
}

// placeNodes stretches the layout over the view, further where room is short, and gives each node a cell of its own.
func (p *Picture) placeNodes() {
	v := p.view
	full := point{X: float64(v.Width) * v.scale(), Y: float64(v.Height) * v.scale()}
	width, height := full.X-1-2*float64(min(v.Width/16, 8)), full.Y-1-2*float64(min(v.Height/24+v.Zoom, 1))
	stretch := min(max(260/p.cellsPerNode(), 1.6), 3.2)
	width = min(width, 2*height*p.aspect*stretch)
	height = min(height, width/2/p.aspect*stretch)

	p.cells = make([]cell, len(p.nodes))
	taken := make(map[cell]bool, len(p.nodes))
	for i, n := range p.nodes {
		wanted := cell{round((full.X-1)/2+(n.at.X-0.5)*width) - v.Left, round((full.Y-1)/2+(n.at.Y-0.5)*height) - v.Top}
		p.cells[i] = wanted
		for _, by := range []cell{{0, 0}, {1, 0}, {-1, 0}, {2, 0}, {-2, 0}, {0, 1}, {0, -1}} {
			c := cell{wanted.x + by.x, wanted.y + by.y}
			onMap := c.y+v.Top >= 0 && c.y+v.Top < int(full.Y)
			if onMap && !taken[c] && !taken[cell{c.x - 1, c.y}] && !taken[cell{c.x + 1, c.y}] {
				p.cells[i] = c
				break
			}
		}
		taken[p.cells[i]] = true
	}
}

// course is the line of a link: straight, or an arc made of short segments.
func (p *Picture) course(l link) []point {
	a, b := p.cells[l.a].point(), p.cells[l.b].point()
	along := b.Sub(a)
	if l.bend == 0 || a == b {
		return []point{a, b}
	}
	bulge := point{X: -along.Y, Y: along.X}.Times(l.bend * min(0.12, 2/along.Length()))
	points := make([]point, 9)
	for i := range points {
		t := float64(i) / float64(len(points)-1)
		points[i] = a.Toward(b, t).Add(bulge.Times(4 * t * (1 - t)))
	}
	return points
}

// partWay is the point a fraction t along a course.
func partWay(course []point, t float64) point {
	at := t * float64(len(course)-1)
	i := min(int(at), len(course)-2)
	return course[i].Toward(course[i+1], at-float64(i))
}

// Note says what the picture leaves out or may have wrong, or is empty.
func (p *Picture) Note() string {
	var notes []string
	if lost := p.topology.Origin().Stale; !lost.IsZero() {
		notes = append(notes, "stale"+since(lost))
	}
	if total := len(p.topology.Nodes()); len(p.nodes) < total {
		notes = append(notes, words.Number(len(p.nodes))+" of "+words.Number(total)+" nodes")
	}
	if p.unnamed > 0 {
		notes = append(notes, words.Count(p.unnamed, "name", "names")+" hidden")
	}
	if len(p.paths.offMap) > 0 {
		notes = append(notes, words.Count(len(p.paths.offMap), "end point", "end points")+" not in the topology")
	}
	return strings.Join(notes, ", ")
}
