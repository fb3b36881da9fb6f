package form

import (
	"cmp"
	"slices"
	"strings"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/views"
)

// Kind is a kind of form.
type Kind int

// The forms. AddLeaves to ChangeAttributes act on Context.LSP.
const (
	CreateTree Kind = iota
	CreateLSP
	AddLeaves
	Prune
	ChangePath
	ChangeAttributes
	CreateGroup
	JoinGroup
	CreatePair
	// CheckRouter gives only an intent's Leaves.
	CheckRouter
)

var layouts = [...]func(Context, *known) layout{
	CreateTree:       createTree,
	CreateLSP:        createLSP,
	AddLeaves:        addLeaves,
	Prune:            prune,
	ChangePath:       changePath,
	ChangeAttributes: changeAttributes,
	CreateGroup:      createGroup,
	JoinGroup:        joinGroup,
	CreatePair:       createPair,
	CheckRouter:      checkRouter,
}

func identityFields(c Context, kind lspview.Kind, k *known) []*field {
	name := nameField("Name", func(in *change.Intent, text string) { in.Name = text })
	if n := len(c.Picked); n > 0 && kind == lspview.P2P {
		name.fallback = AsWord(c.PCC) + "-to-" + AsWord(c.Picked[n-1])
	}
	router := routerField("Router", c.PCC, kind, k, func(in *change.Intent, text string) { in.PCC = text })
	router.picked = len(c.Picked) > 0
	return []*field{name, router}
}

func createTree(c Context, k *known) layout {
	return layout{title: "New tree", intent: change.Intent{Action: change.Create}, fields: slices.Concat(
		identityFields(c, lspview.P2MP, k), []*field{leavesField(k, anyLeaf, fillLeaves).holding(c.Picked)},
		attributeFields(lspview.Attributes{}), []*field{objectiveField("spt; in a group, mct")}, constraintFields(k),
		[]*field{groupField(k), rootField(k), flowsField("Flows"), protectionField(lspview.Attributes{})},
	)}
}

func createLSP(c Context, k *known) layout {
	last := max(len(c.Picked)-1, 0)
	return layout{title: "New point-to-point LSP", intent: change.Intent{Action: change.Create}, fields: slices.Concat(
		identityFields(c, lspview.P2P, k), []*field{farEndField("To", k).holding(c.Picked[last:]), setupField()},
		attributeFields(lspview.Attributes{}), policyFields(lspview.Attributes{}), constraintFields(k, c.Picked[:last]...),
		[]*field{groupField(k), rootField(k), protectionField(lspview.Attributes{})},
	)}
}

func checkRouter(c Context, k *known) layout {
	leaves := leavesField(k, anyLeaf, fillLeaves)
	leaves.hint = "two or more routers for the scratch tree to lead to, with spaces between; if possible, their paths should share a hop"
	leaves.check = nil // A leaf may be given twice, the second time with the path to move it to.
	return layout{title: "Check router " + c.PCC, fields: []*field{leaves}}
}

// onLSP starts the layout of a form about the selected LSP.
func onLSP(c Context, title string, action change.Action, fields ...*field) layout {
	return layout{
		title:  title + " " + views.LSPName(c.LSP.Name, c.LSP.PLSPID) + " on " + views.Router(c.LSP.Node, c.LSP.PCC),
		intent: change.Intent{Action: action, Name: c.LSP.Name, PCC: string(c.LSP.PCC), PLSPID: c.LSP.PLSPID},
		fields: fields,
	}
}

func addLeaves(c Context, k *known) layout {
	leaves := completing(leavesField(k, newLeaf, fillLeaves), k, c.LSP.Source, func() []string { return k.newLeafNames(c.LSP.Source) })
	return onLSP(c, "Add leaves to", change.Add, append([]*field{leaves}, constraintFields(k)...)...)
}

// selectedLeavesField starts with the selection. If that is one leaf, afterOne follows it.
func selectedLeavesField(c Context, k *known, afterOne string) *field {
	f := completing(leavesField(k, oldLeaf, fillLeaves), k, c.LSP.Source, func() []string { return k.leafNames })
	f.preset = func() string {
		words := make([]string, len(c.Leaves))
		for i, addr := range c.Leaves {
			words[i] = k.name(addr)
		}
		if len(words) == 1 {
			return words[0] + afterOne
		}
		return strings.Join(words, " ")
	}
	return f
}

func prune(c Context, k *known) layout {
	leaves := selectedLeavesField(c, k, "")
	leaves.required, leaves.hint = false, "the leaves to remove, with spaces between; a list can be pasted"
	branches := nodesField("Branches", "nodes to cut off, with every leaf at or behind them", k,
		func(in *change.Intent, words []string) { in.Branches = words })
	return onLSP(c, "Prune", change.Prune, leaves, branches)
}

func changePath(c Context, k *known) layout {
	var paths *field
	if c.LSP.Kind == lspview.P2P {
		paths = completing(farEndField("Path", k), k, c.LSP.Source, k.anyNode)
		if c.LSP.Destination.IsValid() {
			paths.text = cmp.Or(AsWord(c.LSP.DestinationNode), c.LSP.Destination.String()) + "="
		}
	} else {
		paths = selectedLeavesField(c, k, "=")
	}
	paths.hint = "LEAF=HOP,HOP,... gives the hops after the root; with none, they are computed"
	l := onLSP(c, "Change paths of", change.Update, append([]*field{paths}, constraintFields(k)...)...)
	l.showPaths = true
	return l
}

func changeAttributes(c Context, _ *known) layout {
	admin := planned("Admin state", "up or down", func(in *change.Intent, text string) { in.Attributes.Admin = text }, "up", "down").otherwise("down")
	if c.LSP.AdminUp {
		admin.placeholder = "up"
	}
	fields := append(attributeFields(c.LSP.Attributes), admin)
	if policy := policyFields(c.LSP.Attributes); c.LSP.Kind == lspview.P2P && c.LSP.Setup == lspview.RSVPTE {
		fields = append(fields, policy[0]) // It can have a binding SID, but is in no SR Policy.
	} else if c.LSP.Kind == lspview.P2P {
		fields = append(fields, policy...)
	}
	fields = append(fields, protectionField(c.LSP.Attributes))
	if c.LSP.Kind == lspview.P2MP {
		fields = append(fields, flowsField("Add flows"))
	}
	if len(c.LSP.Flows) > 0 {
		fields = append(fields, removeFlowsField(c.LSP.Attributes))
	}
	return onLSP(c, "Change attributes of", change.Update, fields...)
}

func groupNameField() *field {
	f := planned("Group name", "your own name for the group", func(in *change.Intent, text string) { in.Group.Name = text })
	return f.otherwise("none")
}

func createGroup(c Context, k *known) layout {
	name, members := groupNameField(), membersField(k, c.LSP)
	name.main, members.main = true, true
	id := planned("ID", "the association ID", func(in *change.Intent, text string) { in.Group.ID = text }).otherwise("the first free one")
	return layout{title: "New disjoint group", intent: change.Intent{Action: change.GroupCreate}, fields: slices.Concat(
		[]*field{name, members}, disjointnessFields(), []*field{shortestField(), id},
	)}
}

func joinGroup(c Context, k *known) layout {
	l := layout{title: "Add members to a disjoint group", intent: change.Intent{Action: change.GroupAdd}}
	if c.Group == "" {
		l.fields = []*field{groupField(k).needed()}
	} else {
		l.title, l.intent.Group.Name = "Add members to group "+cmp.Or(c.GroupName, c.Group), c.Group
	}
	l.fields = append(l.fields, membersField(k, c.LSP).needed(), shortestField())
	return l
}

// createPair makes NAME-a and NAME-b: two trees, or with one leaf each two
// point-to-point LSPs. The second has the first's router and leaves unless told otherwise.
func createPair(c Context, k *known) layout {
	name := nameField("Name", func(in *change.Intent, text string) {
		in.Group.Name = text
		in.Members = []change.Member{{Name: text + "-a"}, {Name: text + "-b"}}
	})
	name.hint = "names the group, and its members NAME-a and NAME-b"
	router := routerField("Router", c.PCC, lspview.P2P, k, func(in *change.Intent, text string) { in.Members[0].PCC, in.Members[1].PCC = text, text })
	leaves := leavesField(k, anyLeaf, func(in *change.Intent, text string) {
		setEnds(&in.Members[0], text)
		setEnds(&in.Members[1], text)
	})
	leaves.hint = "with spaces between; for two point-to-point LSPs, give just one"
	secondRouter := routerField("Router of b", "", lspview.P2P, k, func(in *change.Intent, text string) { in.Members[1].PCC = text })
	secondLeaves := leavesField(k, anyLeaf, func(in *change.Intent, text string) { setEnds(&in.Members[1], text) })
	secondLeaves.label = "Leaves of b"
	for _, f := range []*field{secondRouter, secondLeaves} {
		f.main, f.required, f.placeholder = false, false, "the same"
	}
	return layout{title: "New disjoint pair", intent: change.Intent{Action: change.GroupCreate}, fields: slices.Concat(
		[]*field{name, router, leaves, secondRouter, secondLeaves}, disjointnessFields(),
		[]*field{shortestField(), bandwidthField(lspview.Attributes{}), objectiveField("mct"), constraintFields(k)[0]},
	)}
}

func setEnds(member *change.Member, text string) {
	member.Leaves, member.To = splitLeaves(text), ""
	if len(member.Leaves) == 1 {
		member.Leaves, member.To = nil, member.Leaves[0]
	}
}
