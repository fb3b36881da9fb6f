package topology

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// NoCapacity is the [Link.Bandwidth] of a link that carries nothing, since zero there sets no limit.
// It is less than any LSP asks for, and prints as 0.
const NoCapacity = 1e-9

// ParseBandwidth reads bits a second: 2000000, 20M, 1.5 Gb/s, 100 Mbps.
func ParseBandwidth(text string) (float64, error) {
	number := strings.TrimSpace(text)
	// A capital B may mean bytes.
	inBytes := strings.HasSuffix(number, "B/s") || strings.HasSuffix(number, "Bps") || strings.HasSuffix(number, "B")
	number = strings.ToLower(number)
	for _, unit := range []string{"bits/s", "bit/s", "b/s", "bps", "bit", "b"} {
		number = strings.TrimSuffix(number, unit)
	}
	scale := 1.0
	if n := len(number); n > 0 {
		if i := strings.IndexByte("kmgt", number[n-1]); i >= 0 {
			number, scale = number[:n-1], math.Pow10(3*(i+1))
		}
	}
	value, ok := parseAmount(number)
	if !ok || inBytes || math.IsInf(value*scale, 0) {
		return 0, fmt.Errorf("%q is not a bandwidth in bits a second, such as 20M or 1.5 Gb/s", text)
	}
	return value * scale, nil
}

// ParseDelay reads microseconds, or a time with its unit: 1500, 1.5ms.
func ParseDelay(text string) (uint32, error) {
	number, scale := strings.ToLower(strings.TrimSpace(text)), 1.0
	for _, unit := range []struct {
		name  string
		scale float64
	}{{"us", 1}, {"µs", 1}, {"μs", 1}, {"ms", 1e3}, {"s", 1e6}} {
		if rest, ok := strings.CutSuffix(number, unit.name); ok {
			number, scale = rest, unit.scale
			break
		}
	}
	value, ok := parseAmount(number)
	if !ok || value*scale > math.MaxUint32 {
		return 0, fmt.Errorf("%q is not a delay in microseconds or with its unit, such as 1500 or 1.5ms", text)
	}
	return uint32(math.Round(value * scale)), nil
}

// parseAmount reads a finite number that is not negative.
func parseAmount(text string) (float64, bool) {
	value, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	return value, err == nil && value >= 0 && !math.IsInf(value, 0)
}

// FormatBandwidth writes bits a second as ParseBandwidth reads them: 20 Mb/s. It
// keeps six digits, which hides the rounding of PCEP's 32-bit floating point.
func FormatBandwidth(bits float64) string {
	rounded := func(v float64) float64 {
		v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'g', 6, 64), 64)
		return v
	}
	if bits == NoCapacity {
		bits = 0
	}
	units := []string{" b/s", " kb/s", " Mb/s", " Gb/s", " Tb/s"}
	for len(units) > 1 && rounded(bits) >= 1000 {
		bits, units = bits/1000, units[1:]
	}
	return strconv.FormatFloat(rounded(bits), 'f', -1, 64) + units[0]
}

// ParseMask reads 32 affinity bits, in decimal or after 0x or 0b. A leading zero does not mean octal.
func ParseMask(text string) (uint32, error) {
	for _, base := range []int{10, 0} {
		if n, err := strconv.ParseUint(strings.TrimSpace(text), base, 32); err == nil {
			return uint32(n), nil
		}
	}
	return 0, fmt.Errorf("%q is not an affinity mask: write 32 bits as 5, 0x5 or 0b101", text)
}
