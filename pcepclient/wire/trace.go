package wire

// shape says how the value of a node is to be shown.
type shape uint8

const (
	shapeNumber   shape = iota
	shapeFraming        // a number that follows from the rest, such as a length
	shapeReserved       // a number that should be zero
	shapeFlags
	shapeFloat
	shapeAddr
	shapeText
	shapeBytes
	shapePadding // bytes that should be zero
	shapeList    // the shapes from here on have children
	shapeGroup
	shapeElement
)

// A node is one decoded field. Addresses, text and bytes stay in the message
// until they are shown.
type node struct {
	name       string
	meaning    string
	defs       []flagDef
	element    Element
	value      uint64
	start, end int32
	next       int32 // the index of the first node that is not inside this one
	shape      shape
	bits       uint8
}

// A trace lists the fields of a message in wire order, parents first.
type trace struct{ nodes []node }

func (t *trace) add(shape shape, name string, start, end int, value uint64) *node {
	t.nodes = append(t.nodes, node{})
	n := t.last()
	n.shape, n.name, n.value = shape, name, value
	n.start, n.end, n.next = int32(start), int32(end), int32(len(t.nodes))
	return n
}

func (t *trace) last() *node { return &t.nodes[len(t.nodes)-1] }

// open starts a node with children. Like close, it does nothing on a nil trace.
func (t *trace) open(shape shape, name string, start int) int {
	if t == nil {
		return 0
	}
	t.add(shape, name, start, start, 0)
	return len(t.nodes) - 1
}

func (t *trace) close(opened, end int) {
	if t != nil {
		t.nodes[opened].end, t.nodes[opened].next = int32(end), int32(len(t.nodes))
	}
}
