package change

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/place"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
	"github.com/pcepcon/pcepcon/tree/textfile"
)

// applyFile is the file that Apply reads. Its two lists differ only in name.
type applyFile struct {
	Trees textfile.List[wantedLSP] `yaml:"trees"`
	LSPs  textfile.List[wantedLSP] `yaml:"lsps"`
}

// each decodes one LSP at a time, since all of them would take many times the size of the file.
func (f applyFile) each(visit func(*wantedLSP) error) error {
	if err := f.Trees.Each(visit); err != nil {
		return err
	}
	return f.LSPs.Each(visit)
}

// wantedLSP is an LSP as it should be. What it leaves out stays as it is.
type wantedLSP struct {
	Line   textfile.Line
	Name   string                `yaml:"name"`
	PCC    string                `yaml:"pcc"`
	Root   string                `yaml:"root"`
	Leaves textfile.List[string] `yaml:"leaves"`
	To     string                `yaml:"to"`
	Setup  string                `yaml:"setup"`
	Absent bool                  `yaml:"absent"`
	// Flows, if given, are all its multicast flows. An empty list removes them.
	Flows []string `yaml:"flows"`

	Attributes  `yaml:",inline"`
	Constraints `yaml:",inline"`
}

func planApply(d *draft, in Intent) error {
	name := cmp.Or(in.DocumentName, "the file")
	var file applyFile
	err := textfile.YAML(name, in.Document, &file)
	if err == nil { // A mistake in the file is found before anything is computed.
		err = file.each(func(*wantedLSP) error { return nil })
	}
	if err != nil {
		text, _ := textfile.Decode(name, in.Document)
		return usagef("%v", textfile.BlameTab(text, err))
	}
	wanted := file.Trees.Len() + file.LSPs.Len()
	if wanted == 0 {
		return usagef("%s names no LSP; list them under trees:, each with a name, a pcc and leaves", name)
	}
	a := applier{d, map[lspview.Ref]textfile.Line{}}
	err = file.each(func(w *wantedLSP) error {
		if err := cmp.Or(d.db.ctx.Err(), a.apply(*w)); err != nil {
			return &Error{Fault: asError(err).Fault, Message: textfile.Errorf(name, int(w.Line), "%v", err).Error()}
		}
		return nil
	})
	if err != nil {
		return err
	}
	d.preview.title = fmt.Sprintf("apply %s: %d of %s to change", lspview.Inert(name), len(d.steps.list), words.Count(wanted, "LSP", "LSPs"))
	d.preview.ifEmpty("everything already matches %s", lspview.Inert(name))
	return nil
}

// applier plans the LSPs of one file.
type applier struct {
	*draft
	// seen holds the line at which each LSP was described.
	seen map[lspview.Ref]textfile.Line
}

// apply adds the step, if one is needed, that makes one LSP as it is wanted.
func (a applier) apply(w wantedLSP) error {
	if w.Leaves.Given() && w.Leaves.Len() == 0 && !w.Absent && w.To == "" {
		return usagef("%s has an empty list of leaves; leave the key out to keep its leaves, or say absent: true to delete it", w.Name)
	}
	if err := a.steps.limits.checkTree(w.Leaves.Len()); err != nil {
		return err
	}
	var leaves []string
	if err := w.Leaves.Each(func(leaf *string) error {
		leaves = append(leaves, *leaf)
		return nil
	}); err != nil {
		return usagef("%v", errors.Unwrap(err))
	}
	err := a.applyWith(w, leaves)
	if meant := splitAtCommas(leaves); err != nil && meant != "" && w.Leaves.InBrackets() {
		return usagef("%v; inside [...] a comma ends a leaf, so put quotes around a leaf with hops: %q", err, meant)
	}
	return err
}

// splitAtCommas returns the first leaf whose hops YAML seems to have taken for further leaves, as it was meant.
func splitAtCommas(leaves []string) string {
	const longestPath = 32
	for i, text := range leaves {
		leaf, hop, hasHops := strings.Cut(text, "=")
		if !hasHops || hop == leaf || strings.Contains(hop, ",") {
			continue
		}
		hops := leaves[i+1 : min(i+longestPath, len(leaves))]
		if next := slices.IndexFunc(hops, func(text string) bool { return strings.Contains(text, "=") }); next >= 0 {
			hops = hops[:next]
		}
		if end := slices.Index(hops, leaf); end >= 0 {
			hops = hops[:end+1]
		}
		if len(hops) > 0 {
			return text + "," + strings.Join(hops, ",")
		}
	}
	return ""
}

func (a applier) applyWith(w wantedLSP, leaves []string) error {
	in := Intent{
		Name: w.Name, PCC: w.PCC, Root: w.Root, Leaves: leaves, To: w.To, Setup: w.Setup,
		Attributes: w.Attributes, Constraints: w.Constraints, Flows: w.Flows,
	}
	if i := slices.IndexFunc(w.Flows, func(text string) bool { return !strings.Contains(text, ",") }); i >= 0 && i+1 < len(w.Flows) {
		return usagef("flow %q has no group; inside [...] a comma ends a flow, so put quotes around each: %q", w.Flows[i], w.Flows[i]+","+w.Flows[i+1])
	}
	if err := cmp.Or(CheckName(in.Name), in.Attributes.Check(), in.Constraints.Check(), in.CheckFlows()); err != nil {
		return err
	}
	c, err := a.db.lsp(in.ref())
	// Some editors save é as e and an accent, which would make a second LSP that looks like the first.
	if composed := norm.NFC.String(in.Name); composed != in.Name && errors.Is(err, lspview.ErrNotFound) {
		in.Name = composed
		c, err = a.db.lsp(in.ref())
	}
	switch missing := errors.Is(err, lspview.ErrNotFound); {
	case missing && w.Absent:
		return a.forgetAbsent(in)
	case missing && in.PCC == "":
		return usagef("%s does not exist yet, so say which router is to have it, with pcc:", in.Name)
	case missing:
		c, err = describeNew(a.draft, in)
	}
	if err != nil {
		return err
	}
	ref := lspview.Ref{PCC: string(c.router.PCC), Name: in.Name}
	if line, repeated := a.seen[ref]; repeated {
		return usagef("%s is already described at line %d", c, line)
	}
	a.seen[ref] = w.Line
	switch {
	case c.before == nil:
	case c.row.Stale || c.row.Pending != nil && !c.row.Pending.TimedOut:
		// What is known of it is about to change, so it cannot be said to match.
		return c.allows(Update)
	case w.Absent:
		return a.steps.delete(c)
	default:
		err = a.reshape(c, in)
	}
	if err != nil {
		return err
	}
	return a.placer.placeAndCommit(placeOptions{Constraints: in.Constraints}, c)
}

// forgetAbsent keeps an LSP that is gone, and is wanted so, from being proposed again.
func (a applier) forgetAbsent(in Intent) error {
	for _, want := range a.db.intendedLSPs(in) {
		a.steps.forget(want.Spec.PCC, want.Spec.Name)
	}
	if in.PCC == "" {
		return nil
	}
	return a.db.checkSynced(in.PCC)
}

// reshape gives an existing LSP the wanted leaves. One with no hops keeps the path that it has.
func (a applier) reshape(c *lspChange, in Intent) error {
	if in.Flows != nil {
		in.RemoveFlows = multicastFlows(c.before)
	}
	if err := cmp.Or(a.checkIdentity(c, in), setParameters(c.after, in)); err != nil {
		return err
	}
	if len(in.Leaves) == 0 && in.To == "" {
		return nil
	}
	wanted, err := a.resolve.destinations(in)
	if err != nil {
		return err
	}
	if err := a.resolve.fit(c.after, wanted); err != nil {
		return err
	}
	places := a.resolve.locate(c.before, wanted)
	c.after.Leaves = make([]spec.Leaf, len(wanted))
	for i, leaf := range wanted {
		switch at := places[i]; {
		case at < 0 && !c.after.P2MP:
			return refusef("%s ends at %s, and that cannot be changed; delete it first", c, a.resolve.topo.NameOf(c.before.Leaves[0].Addr))
		case at < 0:
			c.after.Leaves[i] = leaf
		case leaf.Open || place.SamePath(a.resolve.topo, c.before, c.before.Leaves[at].Path, leaf.Path):
			c.after.Leaves[i] = c.before.Leaves[at]
		default:
			c.after.Leaves[i] = spec.Leaf{Addr: c.before.Leaves[at].Addr, Path: leaf.Path, Route: leaf.Path, Typed: true}
		}
	}
	return nil
}

// checkIdentity refuses what no update can change, rather than delete and create in silence.
func (a applier) checkIdentity(c *lspChange, in Intent) error {
	if c.after.P2MP && in.To != "" || !c.after.P2MP && len(in.Leaves) > 0 {
		return refusef("%s is a %s LSP, and that cannot be changed; delete it first", c, c.row.Kind)
	}
	if in.Setup != "" {
		if setup, err := parseSetup(in.Setup); err != nil || setup != c.after.Setup {
			return cmp.Or(err, refusef("%s is set up by %s, and that cannot be changed; delete it first", c, c.after.Setup))
		}
	}
	if in.Root != "" {
		if root, err := a.resolve.rootOf(in.Root, c.router, c.after); err != nil || !a.resolve.sameNode(root, c.after.Root) {
			return cmp.Or(err, refusef("%s has the root %s, and that cannot be changed; delete it first", c, a.resolve.topo.NameOf(c.after.Root)))
		}
	}
	return nil
}
