package commands

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pcepcon/pcepcon/pcepclient/change"
)

type groupCmd struct {
	List   showGroupsCmd  `cmd:"" help:"List the groups, as 'show groups' does."`
	Show   showGroupCmd   `cmd:"" help:"Show one group, as 'show group' does."`
	Create groupCreateCmd `cmd:"" help:"Create a group of new or existing LSPs, and give them disjoint paths."`
	Add    groupAddCmd    `cmd:"" help:"Add LSPs to a group."`
	Remove groupRemoveCmd `cmd:"" help:"Take LSPs out of a group. They stay up."`
	Repair groupRepairCmd `cmd:"" help:"Move the delegated members on to disjoint paths."`
	Delete groupDeleteCmd `cmd:"" help:"Delete a group. Its LSPs stay up."`
}

type groupArg struct {
	Group string `arg:"" predictor:"group" help:"The group's name or ID. Write ID@SOURCE if two groups have that ID."`
}

func (a groupArg) about(action change.Action) change.Intent {
	return change.Intent{Action: action, Group: change.Group{Name: a.Group}}
}

type groupCreateCmd struct {
	Name     string   `arg:"" help:"A name for the group."`
	Members  []string `arg:"" optional:"" name:"member" predictor:"lsp" help:"An existing LSP: NAME, or NAME@PCC."`
	New      []string `name:"lsp" sep:"none" placeholder:"[NAME@]HEAD=TAIL[,TAIL...]" predictor:"node" help:"Create this member too: a tree if it has several tails. By default it is named GROUP-1, GROUP-2 and so on."`
	Trees    bool     `help:"Create trees, even with one tail."`
	Type     string   `enum:"link,node,srlg,node-srlg" default:"link" help:"What the members must not share: ${enum}."`
	Strict   bool     `help:"Refuse paths that are not disjoint. By default they share as little as possible."`
	PerLeaf  bool     `help:"Live-live: only the paths to the same leaf must be disjoint. Routers are not told of the group."`
	Relax    string   `placeholder:"msl|mss|msn" help:"If members must share something, share the fewest links, SRLGs or nodes."`
	Shortest []int    `placeholder:"N" help:"Give the Nth member its best path (the P flag). Existing members are counted first, from 1."`
	ID       string   `name:"id" placeholder:"N" help:"The association ID; by default the first free one."`
	setupFlag
	attributeFlags  `group:"attributes"`
	constraintFlags `group:"constraints"`
	changeFlags     `group:"sending"`
}

func (c *groupCreateCmd) intent(fileReader) (change.Intent, error) {
	members := mapSlice(c.Members, existingMember)
	for i, text := range c.New {
		member, err := newMember(text, fmt.Sprintf("%s-%d", c.Name, i+1), c.Trees)
		if err != nil {
			return change.Intent{}, err
		}
		members = append(members, member)
	}
	return change.Intent{
		Action: change.GroupCreate, Members: members, Setup: c.Setup,
		Group:      change.Group{Name: c.Name, ID: c.ID, Type: c.Type, Strict: c.Strict, PerLeaf: c.PerLeaf, Objective: c.Relax},
		Attributes: change.Attributes(c.attributeFlags), Constraints: change.Constraints(c.constraintFlags),
	}, markShortest(members, c.Shortest)
}

type groupAddCmd struct {
	groupArg
	Members     []string `arg:"" name:"member" predictor:"lsp" help:"NAME, or NAME@PCC."`
	Shortest    []int    `placeholder:"N" help:"Give the Nth of these its best path (the P flag)."`
	changeFlags `group:"sending"`
}

func (c *groupAddCmd) intent(fileReader) (change.Intent, error) {
	intent := c.about(change.GroupAdd)
	intent.Members = mapSlice(c.Members, existingMember)
	return intent, markShortest(intent.Members, c.Shortest)
}

type groupRemoveCmd struct {
	groupArg
	Members     []string `arg:"" name:"member" predictor:"lsp" help:"NAME, or NAME@PCC."`
	changeFlags `group:"sending"`
}

func (c *groupRemoveCmd) intent(fileReader) (change.Intent, error) {
	intent := c.about(change.GroupRemove)
	intent.Members = mapSlice(c.Members, existingMember)
	return intent, nil
}

type groupRepairCmd struct {
	groupArg
	FewestMoves     bool `help:"Move as few working leaves as possible, rather than find the cheapest paths."`
	constraintFlags `group:"constraints"`
	changeFlags     `group:"sending"`
}

func (c *groupRepairCmd) intent(fileReader) (change.Intent, error) {
	intent := c.about(change.GroupRepair)
	intent.Constraints, intent.FewestMoves = change.Constraints(c.constraintFlags), c.FewestMoves
	return intent, nil
}

type groupDeleteCmd struct {
	groupArg
	changeFlags `group:"sending"`
}

func (c *groupDeleteCmd) intent(fileReader) (change.Intent, error) {
	return c.about(change.GroupDelete), nil
}

// existingMember reads NAME or NAME@PCC.
func existingMember(text string) change.Member {
	if at := strings.LastIndex(text, "@"); at >= 0 {
		return change.Member{Name: text[:at], PCC: text[at+1:]}
	}
	return change.Member{Name: text}
}

// newMember reads [NAME@]HEAD=TAIL[,TAIL...].
func newMember(text, defaultName string, asTree bool) (change.Member, error) {
	head, rest, _ := strings.Cut(text, "=")
	member := change.Member{Name: defaultName, PCC: head}
	if strings.Contains(head, "@") {
		member = existingMember(head)
	}
	tails := strings.Split(rest, ",")
	if member.PCC == "" || slices.Contains(tails, "") {
		return member, usagef("--lsp %q: write it as HEAD=TAIL or HEAD=TAIL,TAIL,...", text)
	}
	if asTree || len(tails) > 1 {
		member.Leaves = tails
	} else {
		member.To = tails[0]
	}
	return member, nil
}

func markShortest(members []change.Member, positions []int) error {
	for _, n := range positions {
		if n < 1 || n > len(members) {
			return usagef("--shortest %d: members are counted from 1 to %d", n, len(members))
		}
		members[n-1].Shortest = true
	}
	return nil
}
