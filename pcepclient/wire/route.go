package wire

// RouteKind tells apart the objects that are only a list of subobjects.
type RouteKind uint8

const (
	ERO            RouteKind = iota // the intended path (RFC 5440 §7.9)
	RRO                             // the recorded path (RFC 5440 §7.10)
	SERO                            // an intended path from a branch node on (RFC 8306 §3.2)
	SRRO                            // a recorded path from a branch node on
	IRO                             // hops to include (RFC 5440 §7.12)
	BranchNodes                     // BNC: nodes that may branch (RFC 8306 §3.11.1)
	NonBranchNodes                  // BNC: nodes that may not
)

func (k RouteKind) String() string {
	return nameOf([]string{"ERO", "RRO", "SERO", "SRRO", "IRO", "BNC", "NON-BRANCH-BNC"}, k, "route")
}

// Recorded reports whether the kind is RRO or SRRO.
func (k RouteKind) Recorded() bool { return k == RRO || k == SRRO }

// Secondary reports whether the kind is SERO or SRRO.
func (k RouteKind) Secondary() bool { return k == SERO || k == SRRO }

func (k RouteKind) code() (ObjectClass, uint8) {
	classes := [...]ObjectClass{ERO: ClassERO, RRO: ClassRRO, SERO: ClassSERO, SRRO: ClassSRRO, IRO: ClassIRO, BranchNodes: ClassBNC, NonBranchNodes: ClassBNC}
	if int(k) >= len(classes) {
		return ClassERO, 1
	}
	return classes[k], 1 + bit(k == NonBranchNodes)
}

// Route is an ERO, RRO, SERO, SRRO, IRO or BNC object. The zero value is an empty ERO.
type Route struct {
	Header
	Kind       RouteKind
	Subobjects []Subobject
}

func (o *Route) Code() (ObjectClass, uint8) { return o.Kind.code() }

func (o *Route) layout(c *codec) {
	if o.Kind.Recorded() {
		c.subobjects(&o.Subobjects, recordedList)
	} else {
		c.subobjects(&o.Subobjects, explicitList)
	}
}

// XROFail is the F flag of the XRO: the LSP to be replaced has failed.
const XROFail uint16 = 0x1

var xroFlags = []flagDef{flag(XROFail, "F", "the old LSP has failed")}

// XRO lists what a path is to avoid. In its subobjects, Loose is the X bit:
// avoid this if possible, rather than at any price.
type XRO struct {
	Header
	Flags      uint16
	reserved   uint16
	Subobjects []Subobject
}

func (*XRO) Code() (ObjectClass, uint8) { return ClassXRO, 1 }

func (o *XRO) layout(c *codec) {
	reserved(c, &o.reserved, 16)
	flags(c, &o.Flags, 16, "Flags", xroFlags)
	c.subobjects(&o.Subobjects, excludedList)
}

// listKind says how the spare bits of a subobject are used.
type listKind uint8

const (
	explicitList listKind = iota
	recordedList          // no L bit
	excludedList
)

var topBitFlags = [...][]flagDef{
	explicitList: {flag(uint8(1), "L", "loose")},
	excludedList: {flag(uint8(1), "X", "avoid if possible")},
}

const subobjectHeaderSize = 2

// subobjects is the rest of the object, as subobjects.
func (c *codec) subobjects(list *[]Subobject, of listKind) {
	c.list = of
	if c.misfit && c.mode == decoding {
		return
	}
	switch c.mode {
	case decoding:
		count, _ := c.countSubobjects()
		*list = c.pool.subobjects.take(count)
		opened := c.trace.open(shapeList, "Subobjects", c.offset())
		for i := range *list {
			s := c.usualSubobject()
			if s == nil {
				s = c.readSubobject()
			}
			(*list)[i] = s
		}
		c.trace.close(opened, c.offset())
		if c.at < c.end {
			c.failSubobject()
		}
	case encoding:
		for _, s := range *list {
			c.writeSubobject(s)
		}
	case filling:
		repeat(c, list, 0, "Subobjects", c.fillSubobject)
	}
}

// countSubobjects counts up to the first one whose length is wrong, and says how many bytes are then left.
func (c *codec) countSubobjects() (count, left int) {
	rest := c.buf[c.at/8 : c.end/8]
	for ; len(rest) >= subobjectHeaderSize; count++ {
		length := int(rest[1])
		if length < subobjectHeaderSize || length > len(rest) {
			break
		}
		rest = rest[length:]
	}
	return count, len(rest)
}

func (c *codec) failSubobject() {
	if at := c.offset(); c.left() < subobjectHeaderSize {
		c.fail(at, "1 byte is left over, too few for a subobject")
	} else {
		c.fail(at, "length %d is not between 2 and the %d bytes that are left", c.buf[at+1], c.left())
		c.err.inside("subobject " + decimal(uint64(c.buf[at]&0x7f)))
	}
}

func (c *codec) readSubobject() Subobject {
	at := c.at / 8
	code, end, top := c.buf[at], at+int(c.buf[at+1]), false
	if c.list != recordedList {
		code, top = code&0x7f, code&0x80 != 0
	}
	opened := 0
	if t := c.trace; t != nil {
		opened = t.open(shapeElement, "", at)
		if c.list != recordedList {
			t.headerFlags(at, bit(top), topBitFlags[c.list])
		}
		t.framing("Type", at, at+1, int(code))
		t.framing("Length", at+1, at+2, end-at)
	}
	k := findKind(subobjectKinds, uint16(code))
	s, known := c.body(k, at+subobjectHeaderSize, end).(Subobject)
	if !known {
		s, k = &RawSubobject{Type: SubobjectType(code)}, rawKind
		c.within(s, false, at+subobjectHeaderSize, end)
	}
	if top {
		*s.loose() = true
	}
	if c.trace != nil {
		c.trace.finish(opened, end, k.name, s)
	}
	return s
}

func (c *codec) writeSubobject(s Subobject) {
	at, first := len(c.buf), byte(s.Code())
	if *s.loose() && c.list != recordedList {
		first |= 0x80
	}
	c.buf = append(c.buf, first, 0)
	s.layout(c)
	length := len(c.buf) - at
	if length > 255 {
		c.fail(at, "a subobject of %d bytes does not fit its 8-bit length", length)
	}
	c.buf[at+1] = byte(length)
}

func (c *codec) fillSubobject(s *Subobject) {
	if k := c.source.kind("subobject", subobjectKinds); k != nil {
		*s = k.make(c.pool).(Subobject)
	} else {
		*s = &RawSubobject{Type: SubobjectType(c.source.number("Type", 8))}
	}
	if c.list != recordedList {
		*(*s).loose() = c.source.flags("Header", 1, topBitFlags[c.list]) != 0
	}
	(*s).layout(c)
}

// EncodeSubobject returns the bytes of one subobject of an ERO, header included.
func EncodeSubobject(s Subobject) ([]byte, error) {
	c := &codec{mode: encoding}
	c.writeSubobject(s)
	if c.err != nil {
		return nil, c.err
	}
	return c.buf, nil
}
