package change

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"golang.org/x/text/unicode/norm"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/place"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
	"github.com/pcepcon/pcepcon/tree/textfile"
)

// applyFile is the file that Apply reads. Its two lists differ only in name.
type applyFile struct {
	Trees []wantedLSP `yaml:"trees"`
	LSPs  []wantedLSP `yaml:"lsps"`
}

// wantedLSP is an LSP as it should be. What it leaves out stays as it is.
type wantedLSP struct {
	Line   textfile.Line
	Name   string   `yaml:"name"`
	PCC    string   `yaml:"pcc"`
	Root   string   `yaml:"root"`
	Leaves []string `yaml:"leaves"`
	To     string   `yaml:"to"`
	Setup  string   `yaml:"setup"`
	Absent bool     `yaml:"absent"`

	Attributes  `yaml:",inline"`
	Constraints `yaml:",inline"`
}

func (w wantedLSP) intent() Intent {
	return Intent{
		Name: w.Name, PCC: w.PCC, Root: w.Root, Leaves: w.Leaves, To: w.To, Setup: w.Setup,
		Attributes: w.Attributes, Constraints: w.Constraints,
	}
}

func (d *draft) apply() error {
	name := cmp.Or(d.Intent.DocumentName, "the file")
	var file applyFile
	if err := textfile.YAML(name, d.Intent.Document, &file); err != nil {
		return usagef("%v", err)
	}
	wanted := slices.Concat(file.Trees, file.LSPs)
	if len(wanted) == 0 {
		return usagef("%s names no LSP; list them under trees:, each with a name, a pcc and leaves", name)
	}
	seen := map[lspview.Ref]textfile.Line{}
	for _, w := range wanted {
		if err := cmp.Or(d.ctx.Err(), d.bring(w, seen)); err != nil {
			return &Error{Fault: asError(err).Fault, Message: textfile.Errorf(name, int(w.Line), "%v", err).Error()}
		}
	}
	d.Title = fmt.Sprintf("apply %s: %d of %s to change", lspview.Inert(name), len(d.Steps), words.Count(len(wanted), "LSP", "LSPs"))
	d.unlessChanged("everything in %s is already as it says", lspview.Inert(name))
	// A file's LSPs are not shown for their groups' sake.
	d.Kept = nil
	return nil
}

// bring adds the step, if one is needed, that makes one LSP as it is wanted.
func (d *draft) bring(w wantedLSP, seen map[lspview.Ref]textfile.Line) error {
	in := w.intent()
	if err := cmp.Or(CheckName(in.Name), in.Attributes.Check(), in.Constraints.Check()); err != nil {
		return err
	}
	s, err := d.load(in.ref())
	// Some editors save é as e and an accent, which would make a second LSP that looks like the first.
	if composed := norm.NFC.String(in.Name); composed != in.Name && errors.Is(err, lspview.ErrNotFound) {
		in.Name = composed
		s, err = d.load(in.ref())
	}
	switch missing := errors.Is(err, lspview.ErrNotFound); {
	case missing && w.Absent:
		return d.checkKnown(in.PCC)
	case missing && in.PCC == "":
		return usagef("%s does not exist yet, so say which router is to have it, with pcc:", in.Name)
	case missing:
		s, err = d.newSubject(in)
	}
	if err != nil {
		return err
	}
	ref := lspview.Ref{PCC: string(s.router.PCC), Name: in.Name}
	if line, repeated := seen[ref]; repeated {
		return usagef("%s is already described at line %d", s, line)
	}
	seen[ref] = w.Line
	switch {
	case s.before == nil:
	case s.row.Stale || s.row.Pending != nil && !s.row.Pending.TimedOut:
		// What is known of it is about to change, so it cannot be said to match.
		return s.obstacleTo(Update).err(s.String())
	case w.Absent:
		s.after = nil
		return d.commit(s)
	default:
		err = d.reshape(s, in)
	}
	if err != nil {
		return err
	}
	return d.placeAndCommit(placing{Constraints: in.Constraints}, s)
}

// checkKnown makes sure that an LSP which is not in the database is not on the router.
func (d *draft) checkKnown(pcc string) error {
	if pcc == "" {
		return nil
	}
	router, err := d.router(pcc)
	if err != nil {
		return err
	}
	return sessionObstacle(Delete, router.Session).err(routerName(router.Session))
}

// reshape gives an existing LSP the wanted leaves. One with no hops keeps the path that it has.
func (d *draft) reshape(s *subject, in Intent) error {
	if err := cmp.Or(d.checkIdentity(s, in), setParameters(s.after, in)); err != nil {
		return err
	}
	if len(in.Leaves) == 0 && in.To == "" {
		return nil
	}
	wanted, err := d.destinations(in)
	if err != nil {
		return err
	}
	if err := d.fit(s.after, wanted); err != nil {
		return err
	}
	places := d.locate(s.before, wanted)
	s.after.Leaves = make([]spec.Leaf, len(wanted))
	for i, leaf := range wanted {
		switch at := places[i]; {
		case at < 0 && !s.after.P2MP:
			return refusef("%s ends at %s, and that cannot be changed; delete it first", s, d.nameOf(s.before.Leaves[0].Addr))
		case at < 0:
			s.after.Leaves[i] = leaf
		case leaf.Open || place.SamePath(d.topo, s.before, s.before.Leaves[at].Path, leaf.Path):
			s.after.Leaves[i] = s.before.Leaves[at]
		default:
			s.after.Leaves[i] = spec.Leaf{Addr: s.before.Leaves[at].Addr, Path: leaf.Path, Route: leaf.Path}
		}
	}
	return nil
}

// checkIdentity refuses what no update can change, rather than delete and create in silence.
func (d *draft) checkIdentity(s *subject, in Intent) error {
	if s.after.P2MP && in.To != "" || !s.after.P2MP && len(in.Leaves) > 0 {
		return refusef("%s is a %s LSP, and that cannot be changed; delete it first", s, s.row.Kind)
	}
	if in.Setup != "" {
		if setup, err := parseSetup(in.Setup); err != nil || setup != s.after.Setup {
			return cmp.Or(err, refusef("%s is set up by %s, and that cannot be changed; delete it first", s, s.after.Setup))
		}
	}
	if in.Root != "" {
		if root, err := d.rootOf(in.Root, s.router, s.after); err != nil || !d.sameNode(root, s.after.Root) {
			return cmp.Or(err, refusef("%s has the root %s, and that cannot be changed; delete it first", s, d.nameOf(s.after.Root)))
		}
	}
	return nil
}
