package wire

import (
	"math/rand/v2"
	"reflect"
	"testing"
)

// A decoder that traces takes no short cut.
func TestUsualSubobjectsAreReadAsTheirLayoutsSay(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	oneOf := func(likely ...byte) byte { return append(likely, byte(random.Uint32()))[random.IntN(len(likely)+1)] }
	var quick, traced Decoder
	for range 20_000 {
		class := []ObjectClass{ClassERO, ClassRRO, ClassSERO, ClassSRRO, ClassIRO, ClassXRO}[random.IntN(6)]
		b := []byte{0x20, byte(MsgReport), 0, 0, byte(class), 0x10, 0, 0}
		if class == ClassXRO {
			b = append(b, 0, 0, 0, 0)
		}
		for range 3 {
			b = append(b, oneOf(1, 0x81, 36, 0xa4), oneOf(8, 8, 8, 8, 8, 8, 8, 8), oneOf(0, 0), oneOf(9, 9), oneOf(), oneOf(), oneOf(32), oneOf(0))
		}
		b[3], b[7] = byte(len(b)), byte(len(b)-HeaderSize)
		quickErr, tracedErr := quick.decode(b, nil), traced.decode(b, new(trace))
		if !reflect.DeepEqual(quick.message, traced.message) || !reflect.DeepEqual(quickErr, tracedErr) {
			t.Fatalf("%x is read as %+v, %v; want %+v, %v", b, quick.message.Objects, quickErr, traced.message.Objects, tracedErr)
		}
	}
}
