package stock

import (
	"bytes"
	"math/rand/v2"
	"testing"
)

func TestCopiesInAnArenaStayApart(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var arena Arena
	var values, copies [][]byte
	for i := range 3000 {
		value := bytes.Repeat([]byte{byte(i)}, random.IntN(2*mostCopied))
		values, copies = append(values, value), append(copies, arena.Clone(value))
	}
	for _, copied := range copies {
		_ = append(copied, 0xff) // That must not reach the next copy.
	}
	for i := range values {
		if !bytes.Equal(copies[i], values[i]) {
			t.Fatalf("copy %d is %x, want %x", i, copies[i], values[i])
		}
	}
}
