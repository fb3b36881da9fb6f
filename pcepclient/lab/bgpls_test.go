package lab

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/pcepcon/pcepcon/tree/topology"
)

// facts lists what BGP-LS can say of a network, in an order that does not depend on its IDs.
func facts(t *topology.Topology) (all []string) {
	for _, n := range t.Nodes() {
		all = append(all, fmt.Sprint(n.Name, n.RouterID, n.Addresses, n.SID, n.SRv6SID, n.State))
	}
	for _, l := range t.Links() {
		for _, e := range []topology.End{l.A, l.B} {
			from := e.Node
			all = append(all, fmt.Sprintln(t.Node(from).Name, t.Node(l.Other(from)).Name, e.Addr, e.SID, e.SRv6SID, l.SRLGs, l.State,
				l.Cost(topology.IGP, from), l.Cost(topology.TE, from), l.Cost(topology.Delay, from), l.Capacity(from), l.Groups(from)))
		}
	}
	slices.Sort(all)
	return all
}

func TestTheFeedTellsOfTheNetworkAndItsFailures(t *testing.T) {
	whole := Demo().Topology()
	broken := whole.WithLinkState(must(whole.FindLinks("par--mad"))[0], topology.Down)
	learner := topology.NewLearner()
	var sent linkStateTable
	for i, network := range []*topology.Topology{whole, broken, whole} {
		table := advertised(network)
		updates := table.updatesSince(sent)
		if i > 0 && len(updates) != 2 {
			t.Errorf("a change of one link took %d UPDATEs", len(updates))
		}
		for _, update := range updates {
			if notes := must(learner.Update("lab", reflector.AS, update, time.Now())).Notes; notes != nil {
				t.Error(notes)
			}
		}
		sent = table
		if got, want := facts(must(learner.Topology())), facts(network); !slices.Equal(got, want) {
			t.Fatalf("step %d: learned\n%s\nof\n%s", i, got, want)
		}
	}
}
