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
}

// A trace lists the fields of a message in wire order, parents first.
type trace struct {
	nodes []node
	// headers asks for the types, lengths and clear flags of elements' headers
	// too. They are half of all fields, and only a field tree shows them.
	headers bool
}

func (t *trace) add(shape shape, name string, start, end int, value uint64) *node {
	t.nodes = append(t.nodes, node{})
	n := t.last()
	n.shape, n.name, n.value = shape, name, value
	n.start, n.end, n.next = int32(start), int32(end), int32(len(t.nodes))
	return n
}

// headerFlags adds the flags of an element's header, which lie in one byte.
func (t *trace) headerFlags(at int, value uint8, defs []flagDef) {
	if t.headers || value != 0 {
		t.add(shapeFlags, "Header", at, at+1, uint64(value)).defs = defs
	}
}

func (t *trace) framing(name string, start, end, value int) {
	if t.headers {
		t.add(shapeFraming, name, start, end, uint64(value))
	}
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
