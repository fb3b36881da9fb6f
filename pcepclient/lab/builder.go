package lab

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/pcepcon/pcepcon/pcepclient/wire"
	"github.com/pcepcon/pcepcon/tree/textfile"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// maxDefaultRouters bounds the nodes that speak PCEP where a file lists no routers.
const maxDefaultRouters = 1000

// A builder turns a file into a Scenario.
type builder struct {
	*Scenario
	name   string
	file   *file
	net    *network
	byNode map[topology.NodeID]*routerSpec
	byName map[string][]*lsp
	leaves int
	flows  uint32 // the last flow ID given out
}

func build(name string, f *file, t *topology.Topology) (*Scenario, error) {
	if len(t.Nodes()) == 0 {
		return nil, textfile.Errorf(name, 0, "the topology has no nodes")
	}
	b := &builder{
		Scenario: &Scenario{topology: t, knownOnly: f.KnownAddressesOnly, groups: map[groupKey]wire.DisjointFlags{}},
		name:     name, file: f, net: newNetwork(t, f.KnownAddressesOnly),
		byNode: map[topology.NodeID]*routerSpec{}, byName: map[string][]*lsp{},
	}
	if f.LSPs == nil {
		sample := b.defaultLSPs()
		f.LSPs, f.Groups = sample.LSPs, append(sample.Groups, f.Groups...)
	}
	if err := b.addRouters(); err != nil {
		return nil, err
	}
	for _, e := range *f.LSPs {
		if err := b.addLSP(e); err != nil {
			return nil, b.errorAt(int(e.Line), fmt.Errorf("LSP %q: %w", e.Name, err))
		}
	}
	for _, e := range f.Groups {
		if err := b.addGroup(e); err != nil {
			return nil, b.errorAt(int(e.Line), fmt.Errorf("group %d: %w", e.ID, err))
		}
	}
	slices.SortFunc(b.routers, func(x, y *routerSpec) int { return cmp.Compare(x.node, y.node) })
	for _, e := range f.Timeline {
		e.LSP = composed(e.LSP)
		if err := b.checkTimedEvent(e); err != nil {
			return nil, b.errorAt(int(e.Line), err)
		}
		b.timeline = append(b.timeline, e)
	}
	return b.Scenario, nil
}

func (b *builder) checkTimedEvent(e timedEvent) error {
	switch {
	case e.At < 0:
		return errors.New("the time in 'at' cannot be negative")
	case e.LSP != "" && e.Router == "" && b.byName[e.LSP] == nil:
		return fmt.Errorf("the lab has no LSP called %q; for one that a PCE will create, name its router too", e.LSP)
	}
	return b.checkEvent(e.Event)
}

// defaultLSPs holds the LSPs and groups of a file that lists none.
func (b *builder) defaultLSPs() (f file) {
	if b.topology != demoTopology() {
		return generate(b.net)
	}
	err := textfile.YAML("demo", demoLSPs, &f)
	return must(f, err)
}

// errorAt places an error, unless it has a line of its own.
func (b *builder) errorAt(line int, err error) error {
	if placed, ok := errors.AsType[*textfile.Error](err); ok {
		line, err = placed.Line, placed.Err
	}
	return &textfile.Error{File: b.name, Line: line, Err: err}
}

func (b *builder) addRouters() error {
	if shared, err := b.readRouter(nil); err != nil {
		return b.errorAt(b.file.Defaults.Line, err)
	} else if shared.Name != "" || shared.EntityID != "" {
		return b.errorAt(b.file.Defaults.Line, errors.New("name and entity_id belong to one router, not to the defaults"))
	}
	for _, entry := range b.file.Routers {
		if err := b.addListedRouter(&entry); err != nil {
			return b.errorAt(entry.Line, err)
		}
	}
	if len(b.file.Routers) == 0 {
		for node := range topology.NodeID(min(len(b.topology.Nodes()), maxDefaultRouters)) {
			b.routerAt(node)
		}
	}
	return nil
}

func (b *builder) addListedRouter(entry *yaml.Node) error {
	spec, err := b.readRouter(entry)
	if err != nil {
		return err
	}
	node, err := b.topology.Find(spec.Name)
	switch {
	case spec.Name == "":
		return errors.New("a router needs the name of its node")
	case err != nil:
		return err
	case b.byNode[node] != nil:
		return fmt.Errorf("router %s is listed twice", spec.Name)
	}
	b.addRouter(spec, node)
	return nil
}

// readRouter reads an entry, which may be nil or a bare name, over the defaults.
func (b *builder) readRouter(entry *yaml.Node) (spec *routerSpec, err error) {
	spec = &routerSpec{}
	if entry != nil && entry.Kind == yaml.ScalarNode {
		spec.Name, entry = entry.Value, nil
	}
	name := spec.Name
	if err := spec.readLayers(&b.file.Defaults, entry); err != nil {
		return nil, err
	}
	if spec.Manner != "" { // Only now is it known, and it goes under the other layers.
		manner, err := mannerNamed(spec.Manner)
		if err != nil {
			return nil, err
		}
		if err := spec.readLayers(manner, &b.file.Defaults, entry); err != nil {
			return nil, err
		}
	}
	spec.Name = cmp.Or(name, spec.Name)
	if err := spec.check(); err != nil {
		return nil, err
	}
	spec.numbers, err = spec.Numbers.Translator()
	return spec, err
}

func (e *routerEntry) readLayers(layers ...*yaml.Node) error {
	*e = routerDefaults
	for _, layer := range layers {
		if layer == nil || layer.IsZero() {
			continue
		}
		if err := textfile.DecodeNode(layer, e); err != nil {
			return err
		}
	}
	return nil
}

// routerAt makes a node a router, with the defaults, if it is none yet.
func (b *builder) routerAt(node topology.NodeID) *routerSpec {
	if b.byNode[node] == nil {
		spec, _ := b.readRouter(nil) // addRouters has checked the defaults.
		b.addRouter(spec, node)
	}
	return b.byNode[node]
}

func (b *builder) addRouter(spec *routerSpec, node topology.NodeID) {
	spec.node, spec.name, spec.id = node, b.topology.Node(node).Name, b.topology.Node(node).RouterID
	b.routers, b.byNode[node] = append(b.routers, spec), spec
}
