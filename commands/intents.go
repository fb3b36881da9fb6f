package commands

import (
	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/tui"
)

// changeCommands each yield an intent, in the shell and in the console's command bar alike.
type changeCommands struct {
	Create      createCmd      `cmd:"" help:"Create a tree (--leaf) or a point-to-point LSP (--to)."`
	Add         addCmd         `cmd:"" help:"Add leaves to a tree."`
	Prune       pruneCmd       `cmd:"" help:"Remove leaves, or a whole branch, from a tree."`
	Update      updateCmd      `cmd:"" help:"Change the paths, attributes or flows of an LSP."`
	Reroute     rerouteCmd     `cmd:"" help:"Compute new paths for an LSP or its broken leaves."`
	Maintenance maintenanceCmd `cmd:"" help:"Drain a node or link, and move everything off it. 'undo' brings it all back."`
	Delete      deleteCmd      `cmd:"" help:"Delete an LSP."`
	DeleteAll   deleteAllCmd   `cmd:"" help:"Delete every LSP that this PCE created on a router."`
	Group       groupCmd       `cmd:"" help:"Create, change and repair disjoint groups."`
	Delegation  delegationCmd  `cmd:"" help:"Request, return or adopt the control of LSPs."`
	Resync      resyncCmd      `cmd:"" help:"Ask a router to report one LSP, or all of them, again."`
	Apply       applyCmd       `cmd:"" help:"Create, change or delete LSPs to match a YAML file."`
	Undo        undoCmd        `cmd:"" help:"Reverse a confirmed change."`
	Redo        redoCmd        `cmd:"" help:"Repeat a change that was undone."`
	Reapply     reapplyCmd     `cmd:"" help:"Restore a missing or drifted LSP to its intended state."`
	Forget      forgetCmd      `cmd:"" help:"Forget an LSP's intended state. Nothing is sent."`
	Send        sendCmd        `cmd:"" help:"Send any message, written as YAML or hex. For labs."`
}

// changeCommand is a command that asks for a change.
type changeCommand interface {
	intent(files fileReader) (change.Intent, error)
	consoleFlags() tui.Command
}

// lspFlags tell apart the LSPs that share a name.
type lspFlags struct {
	PCC    string `name:"pcc" placeholder:"ADDR" predictor:"router" help:"The router, if several have an LSP of that name."`
	PLSPID uint32 `name:"plsp-id" placeholder:"N" help:"The PLSP-ID, if one router has two LSPs of that name."`
}

// lspArg is the first argument of a command about one LSP.
type lspArg struct {
	Name string `arg:"" predictor:"lsp" help:"The LSP's symbolic path name."`
	lspFlags
}

func (a lspArg) ref() lspview.Ref { return lspview.Ref{Name: a.Name, PCC: a.PCC, PLSPID: a.PLSPID} }

func (a lspArg) about(action change.Action) change.Intent {
	return change.Intent{Action: action, Name: a.Name, PCC: a.PCC, PLSPID: a.PLSPID}
}

type attributeFlags struct {
	Bandwidth     string `placeholder:"RATE" help:"Bandwidth in bits a second, such as 20M or 1.5G."`
	SetupPriority string `placeholder:"0-7" help:"Setup priority; 0 is the highest."`
	HoldPriority  string `placeholder:"0-7" help:"Holding priority; 0 is the highest."`
	Metric        string `placeholder:"[TYPE=]N" help:"Metric to signal. TYPE is igp, te (the default), hops or delay."`
	Admin         string `placeholder:"up|down" help:"Administrative state."`
	BindingSID    string `name:"binding-sid" placeholder:"SID" help:"Binding SID: a label, an SRv6 SID, or none."`
	Color         string `placeholder:"N" help:"Colour of the SR Policy."`
	Preference    string `placeholder:"N" help:"Preference of this candidate path in its SR Policy."`
	Protection    string `placeholder:"local|none" help:"Ask the routers on the path for local protection (fast reroute)."`
}

type constraintFlags struct {
	Objective  string   `placeholder:"spt|mct" help:"Shortest paths (the default), or the tree of least total cost. A tree keeps it."`
	Minimize   string   `placeholder:"METRIC" predictor:"metric" help:"The link metric that counts: igp (the default), te, hops or delay."`
	Avoid      []string `placeholder:"WHAT" predictor:"node" help:"Keep off a node, a link A--B or a risk group srlg:N."`
	Via        []string `placeholder:"NODE" predictor:"node" help:"Pass these nodes, in order."`
	Bounds     []string `name:"bound" placeholder:"TYPE=N" help:"Limit a path's total, as in hops=5 or delay=20ms."`
	ExcludeAny string   `placeholder:"MASK" help:"Keep off links with any of these affinities."`
	IncludeAny string   `placeholder:"MASK" help:"Use only links with one of these affinities."`
	IncludeAll string   `placeholder:"MASK" help:"Use only links with all of these affinities."`
	NoBranch   []string `placeholder:"NODE" predictor:"node" help:"Do not branch at these nodes."`
}

type flowFlag struct {
	Flows []string `name:"flow" sep:"none" placeholder:"SOURCE,GROUP[,rd=RD]" help:"Add a multicast flow. SOURCE may be *. Repeat it for more."`
}

type setupFlag struct {
	Setup string `placeholder:"TYPE" predictor:"setup" help:"rsvp-te, sr-mpls or srv6. By default it follows from the hops and the router."`
}

type createCmd struct {
	Name   string   `arg:"" help:"A symbolic path name for the new LSP."`
	PCC    string   `name:"pcc" required:"" placeholder:"ADDR" predictor:"router" help:"The head-end router."`
	Root   string   `placeholder:"ADDR" predictor:"node" help:"Its source address; by default the router's own."`
	Leaves []string `name:"leaf" sep:"none" placeholder:"LEAF" predictor:"node" help:"A leaf of the tree: ADDR or ADDR=HOP,HOP,... Repeat it, or list more after it."`
	More   []string `arg:"" optional:"" name:"leaf" predictor:"node" help:"More leaves."`
	To     string   `placeholder:"LEAF" predictor:"node" help:"The far end of a point-to-point LSP."`
	Group  string   `placeholder:"GROUP" predictor:"group" help:"Join this disjoint group."`
	leafFileFlag
	setupFlag
	flowFlag
	attributeFlags  `group:"attributes"`
	constraintFlags `group:"constraints"`
	changeFlags     `group:"sending"`
}

func (c *createCmd) intent(files fileReader) (change.Intent, error) {
	leaves, err := c.leavesWith(append(c.Leaves, c.More...), files)
	switch {
	case err != nil:
		return change.Intent{}, err
	case (len(leaves) == 0) == (c.To == ""):
		return change.Intent{}, usagef("give either --leaf for a tree, or --to for a point-to-point LSP")
	}
	return change.Intent{
		Action: change.Create, Name: c.Name, PCC: c.PCC, Root: c.Root, Leaves: leaves, To: c.To, Setup: c.Setup,
		Attributes: change.Attributes(c.attributeFlags), Constraints: change.Constraints(c.constraintFlags),
		Group: change.Group{Name: c.Group}, Flows: c.Flows, Notes: c.notes,
	}, nil
}

type addCmd struct {
	lspArg
	Leaves []string `arg:"" optional:"" name:"leaf" predictor:"node" help:"ADDR, or ADDR=HOP,HOP,... with the hops after the root."`
	leafFileFlag
	constraintFlags `group:"constraints"`
	changeFlags     `group:"sending"`
}

func (c *addCmd) intent(files fileReader) (intent change.Intent, err error) {
	intent = c.about(change.Add)
	intent.Constraints = change.Constraints(c.constraintFlags)
	intent.Leaves, err = c.leavesWith(c.Leaves, files)
	intent.Notes = c.notes
	if err == nil && len(intent.Leaves) == 0 {
		err = usagef("name the leaves to add, or give --leaves-from")
	}
	return intent, err
}

type pruneCmd struct {
	lspArg
	Leaves   []string `arg:"" optional:"" name:"addr" predictor:"leaf" help:"The leaves to remove."`
	Branches []string `name:"branch" placeholder:"NODE" predictor:"node" help:"Remove every leaf at or behind this node."`
	leafFileFlag
	changeFlags `group:"sending"`
}

func (c *pruneCmd) intent(files fileReader) (intent change.Intent, err error) {
	intent = c.about(change.Prune)
	intent.Branches = c.Branches
	intent.Leaves, err = c.leavesWith(c.Leaves, files)
	intent.Notes = c.notes
	if err == nil && len(intent.Leaves)+len(c.Branches) == 0 {
		err = usagef("name the leaves to prune, or give --branch or --leaves-from")
	}
	return intent, err
}

type updateCmd struct {
	lspArg
	Leaves []string `arg:"" optional:"" name:"leaf" predictor:"leaf" help:"A leaf and its new path, ADDR=HOP,HOP,...; with no hops the path is computed."`
	To     string   `placeholder:"LEAF" predictor:"node" help:"The far end of a point-to-point LSP, and its new path."`
	leafFileFlag
	flowFlag
	RemoveFlows     []string `name:"remove-flow" sep:"none" placeholder:"FLOW" help:"Remove a flow. Give the flow, its ID, or all."`
	attributeFlags  `group:"attributes"`
	constraintFlags `group:"constraints"`
	changeFlags     `group:"sending"`
}

func (c *updateCmd) intent(files fileReader) (intent change.Intent, err error) {
	intent = c.about(change.Update)
	intent.To, intent.Flows, intent.RemoveFlows = c.To, c.Flows, c.RemoveFlows
	intent.Attributes, intent.Constraints = change.Attributes(c.attributeFlags), change.Constraints(c.constraintFlags)
	intent.Leaves, err = c.leavesWith(c.Leaves, files)
	intent.Notes = c.notes
	return intent, err
}

type maintenanceCmd struct {
	Place       string `arg:"" predictor:"place" help:"A node, or a link written A--B."`
	changeFlags `group:"sending"`
}

func (c *maintenanceCmd) intent(fileReader) (change.Intent, error) {
	return change.Intent{Action: change.Maintenance, Place: c.Place}, nil
}

type rerouteCmd struct {
	lspArg
	Leaves          []string `arg:"" optional:"" name:"addr" predictor:"leaf" help:"The leaves that may move; by default the broken ones, or else all."`
	constraintFlags `group:"constraints"`
	changeFlags     `group:"sending"`
}

func (c *rerouteCmd) intent(fileReader) (change.Intent, error) {
	intent := c.about(change.Reroute)
	intent.Leaves, intent.Constraints = c.Leaves, change.Constraints(c.constraintFlags)
	return intent, nil
}

type deleteCmd struct {
	lspArg
	changeFlags `group:"sending"`
}

func (c *deleteCmd) intent(fileReader) (change.Intent, error) { return c.about(change.Delete), nil }

type deleteAllCmd struct {
	PCC         string `name:"pcc" required:"" placeholder:"ADDR" predictor:"router" help:"The router."`
	Confirm     string `placeholder:"TEXT" help:"The text that the preview asks you to type. --yes alone is not enough here."`
	changeFlags `group:"sending"`
}

func (c *deleteAllCmd) intent(fileReader) (change.Intent, error) {
	c.typed = c.Confirm
	return change.Intent{Action: change.DeleteAll, PCC: c.PCC}, nil
}

// lspOrRouter names one LSP or, by --pcc alone, all of a router's.
type lspOrRouter struct {
	Name string `arg:"" optional:"" predictor:"lsp" help:"The LSP; without it, every LSP of --pcc."`
	lspFlags
	changeFlags `group:"sending"`
}

func (c *lspOrRouter) about(action change.Action) (change.Intent, error) {
	if c.Name == "" && c.PCC == "" {
		return change.Intent{}, usagef("name an LSP, or a router with --pcc")
	}
	return lspArg{c.Name, c.lspFlags}.about(action), nil
}

type resyncCmd struct{ lspOrRouter }

func (c *resyncCmd) intent(fileReader) (change.Intent, error) { return c.about(change.Resync) }

type delegationCmd struct {
	Request requestDelegationCmd `cmd:"" help:"Ask a router to delegate an LSP."`
	Return  returnDelegationCmd  `cmd:"" help:"Give an LSP's delegation back to its router."`
	Adopt   adoptCmd             `cmd:"" help:"Take over an orphan: an LSP that a PCE created and no PCE controls."`
}

type requestDelegationCmd struct{ lspOrRouter }

func (c *requestDelegationCmd) intent(fileReader) (change.Intent, error) {
	return c.about(change.RequestDelegation)
}

type adoptCmd struct{ lspOrRouter }

func (c *adoptCmd) intent(fileReader) (change.Intent, error) { return c.about(change.Adopt) }

type returnDelegationCmd struct {
	lspArg
	changeFlags `group:"sending"`
}

func (c *returnDelegationCmd) intent(fileReader) (change.Intent, error) {
	return c.about(change.ReturnDelegation), nil
}

type applyCmd struct {
	File        string `arg:"" predictor:"file" help:"The YAML file, or - for standard input."`
	changeFlags `group:"sending"`
}

func (c *applyCmd) intent(files fileReader) (change.Intent, error) {
	return files.attach(change.Intent{Action: change.Apply}, c.File)
}

type undoCmd struct {
	Change      uint64 `arg:"" optional:"" help:"Its number in 'show journal'; by default your own latest change."`
	changeFlags `group:"sending"`
}

func (c *undoCmd) intent(fileReader) (change.Intent, error) {
	return change.Intent{Action: change.Undo, Change: c.Change}, nil
}

type redoCmd struct {
	Change      uint64 `arg:"" optional:"" help:"The number of the change or of its undo; by default your own latest undo."`
	changeFlags `group:"sending"`
}

func (c *redoCmd) intent(fileReader) (change.Intent, error) {
	return change.Intent{Action: change.Redo, Change: c.Change}, nil
}

type reapplyCmd struct {
	Name        string `arg:"" optional:"" predictor:"lsp" help:"The LSP's symbolic path name."`
	PCC         string `name:"pcc" placeholder:"ADDR" predictor:"router" help:"The router, if several have an LSP of that name."`
	All         bool   `help:"Create again every missing LSP that this PCE created; with --pcc, on that router."`
	changeFlags `group:"sending"`
}

func (c *reapplyCmd) intent(fileReader) (change.Intent, error) {
	switch {
	case c.All == (c.Name != ""):
		return change.Intent{}, usagef("give the name of an LSP, or else --all")
	case c.All:
		return change.Intent{Action: change.ReapplyAll, PCC: c.PCC}, nil
	}
	return change.Intent{Action: change.Reapply, Name: c.Name, PCC: c.PCC}, nil
}

type forgetCmd struct {
	Name        string `arg:"" optional:"" predictor:"lsp" help:"The LSP; without it, every LSP of --pcc."`
	PCC         string `name:"pcc" placeholder:"ADDR" predictor:"router" help:"The router. It need not be connected."`
	changeFlags `group:"sending"`
}

func (c *forgetCmd) intent(fileReader) (change.Intent, error) {
	if c.Name == "" && c.PCC == "" {
		return change.Intent{}, usagef("name an LSP, or a router with --pcc")
	}
	return change.Intent{Action: change.Forget, Name: c.Name, PCC: c.PCC}, nil
}

type sendCmd struct {
	File        string `arg:"" predictor:"file" help:"The message, or - for standard input. 'show message N --yaml' gives one to edit."`
	PCC         string `name:"pcc" required:"" placeholder:"ADDR" predictor:"router" help:"The router to send it to."`
	changeFlags `group:"sending"`
}

func (c *sendCmd) intent(files fileReader) (change.Intent, error) {
	return files.attach(change.Intent{Action: change.Raw, PCC: c.PCC}, c.File)
}
