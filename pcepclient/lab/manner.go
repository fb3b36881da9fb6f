package lab

import (
	_ "embed" // for the manners
	"maps"
	"slices"
	"strings"
	"sync"

	"go.yaml.in/yaml/v3"

	"github.com/pcepcon/pcepcon/pcepclient/internal/hops"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/tree/textfile"
)

var (
	//go:embed manners.yaml
	mannersFile []byte

	// manners hold router settings, by the name of the vendor's system.
	manners = sync.OnceValue(func() (all map[string]yaml.Node) {
		err := textfile.DecodeNode(must(textfile.ParseYAML("manners", mannersFile)), &all)
		return must(all, err)
	})
)

func mannerNamed(name string) (*yaml.Node, error) {
	name = strings.ToLower(name)
	return new(manners()[name]), oneOf("manner", name, slices.Sorted(maps.Keys(manners())))
}

// openExtras are what marks a vendor's Open.
type openExtras struct {
	Enterprise       uint32   `yaml:"enterprise"`
	AssociationTypes []uint16 `yaml:"association_types"` // listed, but not acted on
	TLVs             []uint16 `yaml:"tlvs"`              // of these types, each holding four zero bytes
	NoSRv6SubTLV     bool     `yaml:"no_srv6_sub_tlv"`
	NoPolicyTLV      bool     `yaml:"no_policy_tlv"`
}

func (o *openExtras) adjust(c *wire.Capabilities) {
	for _, t := range o.AssociationTypes {
		c.AssociationTypes = append(c.AssociationTypes, wire.AssociationType(t))
	}
	slices.Sort(c.AssociationTypes)
	c.AssociationTypes = slices.Compact(c.AssociationTypes)
	if o.NoSRv6SubTLV {
		c.SRv6 = nil
	}
	if o.NoPolicyTLV {
		c.Policy = nil
	}
}

func (o *openExtras) tlvs() (tlvs []wire.TLV) {
	if o.Enterprise != 0 {
		tlvs = append(tlvs, &wire.VendorTLV{Enterprise: o.Enterprise})
	}
	for _, t := range o.TLVs {
		tlvs = append(tlvs, &wire.RawTLV{Type: wire.TLVType(t), Value: make([]byte, 4)})
	}
	return tlvs
}

// forms are the legal ways to write a request that a router can be set to refuse.
type forms struct {
	SERO            bool `yaml:"sero"`
	SharedEndPoints bool `yaml:"shared_end_points"` // several leaves in one END-POINTS object
	RouterIDHops    bool `yaml:"router_id_hops"`    // strict ones
	InterfaceHops   bool `yaml:"interface_hops"`
	LooseHops       bool `yaml:"loose_hops"`
	IPv6Trees       bool `yaml:"ipv6_trees"`
}

// checkForms refuses a request that is written in a way that the router does not accept.
func (c *conn) checkForms(l *lsp, q request) *fault {
	accepts := c.router.Accepts
	switch {
	case accepts == routerDefaults.Accepts || l.setup != wire.SetupRSVP:
		return nil
	case !accepts.SERO && hops.Compressed(q.Groups):
		return unacceptable("the router does not accept SEROs")
	case !accepts.SharedEndPoints && slices.ContainsFunc(q.Groups, func(g wire.LeafGroup) bool { return len(g.Leaves) > 1 }):
		return unacceptable("the router accepts only one leaf in each END-POINTS object")
	case !accepts.IPv6Trees && l.p2mp && l.root.Is6():
		return unacceptable("the router has no IPv6 trees")
	}
	all := hops.Path(q.ERO)
	for _, g := range q.Groups {
		for _, route := range g.Intended {
			all = append(all, hops.Path(route)...)
		}
	}
	if i := slices.IndexFunc(all, func(hop tree.Hop) bool { return !c.router.acceptsHop(hop) }); i >= 0 {
		return unacceptable("the router does not accept hops such as %s", all[i])
	}
	return nil
}

func (r *router) acceptsHop(hop tree.Hop) bool {
	node, known := r.net.NodeAt(hop.Addr())
	switch {
	case hop.IsLoose():
		return r.Accepts.LooseHops
	case !known:
		return true
	case hop.Addr() == r.net.routerAddress(node, hop.Addr()):
		return r.Accepts.RouterIDHops
	}
	return r.Accepts.InterfaceHops
}

// splitIntoBranches makes an LSP of each leaf, named NAME/LEAF. They share the
// tree's P2MP identifiers, and none is delegated.
func (n *network) splitIntoBranches(l *lsp, tunnelID uint32) (branches []*lsp) {
	for _, leaf := range l.leaves {
		branch := &lsp{name: l.name + "/" + n.NameOf(leaf.addr), tunnelID: tunnelID, root: l.root, p2mp: true, active: l.active, settings: l.settings}
		branch.put(*leaf)
		branches = append(branches, branch)
	}
	return branches
}
