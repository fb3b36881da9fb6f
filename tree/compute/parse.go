package compute

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/pcepcon/pcepcon/tree/topology"
)

// Avoid adds a node, a link written A--B, or a risk group written srlg:N to what paths must avoid.
func (c *Constraints) Avoid(t *topology.Topology, text string) error {
	if number, ok := strings.CutPrefix(strings.ToLower(strings.TrimSpace(text)), "srlg:"); ok {
		srlg, err := strconv.ParseUint(number, 10, 32)
		if err != nil {
			return fmt.Errorf("%q is not a risk group; write its number, as in srlg:7", text)
		}
		c.AvoidSRLGs = append(c.AvoidSRLGs, uint32(srlg))
		return nil
	}
	node, err := t.Find(text)
	if err == nil {
		c.AvoidNodes = append(c.AvoidNodes, node)
	} else if strings.Contains(text, "--") || strings.Contains(text, "–") {
		var links []topology.LinkID
		links, err = t.FindLinks(text)
		c.AvoidLinks = append(c.AvoidLinks, links...)
	}
	return err
}

// ParseBound reads METRIC=VALUE, or tree-METRIC=VALUE for a bound on the whole
// tree. A delay is in microseconds unless it has a unit.
func ParseBound(text string) (Bound, error) {
	name, value, ok := strings.Cut(text, "=")
	if !ok {
		return Bound{}, fmt.Errorf("%q is not a bound; write it as in hops=5, delay=20ms or tree-te=900", text)
	}
	name, wholeTree := strings.CutPrefix(strings.ToLower(strings.TrimSpace(name)), "tree-")
	metric, err := topology.ParseMetric(name)
	if err != nil {
		return Bound{}, err
	}
	if metric == topology.Delay {
		delay, err := topology.ParseDelay(value)
		return Bound{metric, int64(delay), wholeTree}, err
	}
	most, err := strconv.ParseUint(strings.TrimSpace(value), 10, 48)
	if err != nil {
		return Bound{}, fmt.Errorf("the bound on %s must be a whole number, not %q", metric, value)
	}
	return Bound{metric, int64(most), wholeTree}, nil
}

// String returns the text that ParseBound reads.
func (b Bound) String() string {
	if b.WholeTree {
		return fmt.Sprintf("tree-%s=%d", b.Metric, b.Max)
	}
	return fmt.Sprintf("%s=%d", b.Metric, b.Max)
}
