package change

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
)

func (d *draft) titleOf(action Action, s *subject, diff spec.Diff, changes []AttributeChange) string {
	switch {
	case action == Create && s.after.P2MP:
		return fmt.Sprintf("create tree %s with %s", s, words.Count(len(diff.Added), "leaf", "leaves"))
	case action == Create:
		return fmt.Sprintf("create %s to %s (%s)", s, d.leafWords(diff.Added), s.after.Setup)
	case action == Delete:
		return fmt.Sprintf("delete %s", s)
	case action == Add:
		return fmt.Sprintf("add %s to %s", d.leafWords(diff.Added), s)
	case action == Prune:
		return fmt.Sprintf("prune %s from %s", d.leafWords(diff.Pruned), s)
	case s.after.NoDisjointPath:
		return fmt.Sprintf("withdraw the path of %s", s)
	case action == Reroute && s.after.P2MP:
		return fmt.Sprintf("reroute %s of %s", d.leafWords(diff.Moved), s)
	case action == Reroute:
		return fmt.Sprintf("reroute %s", s)
	}
	var parts []string
	for verb, leaves := range map[string][]spec.Leaf{"add ": diff.Added, "prune ": diff.Pruned, "move ": diff.Moved} {
		if len(leaves) > 0 && s.after.P2MP {
			parts = append(parts, verb+d.leafWords(leaves))
		} else if len(leaves) > 0 {
			parts = append(parts, "path")
		}
	}
	slices.Sort(parts)
	for _, change := range changes {
		parts = append(parts, change.Name)
	}
	return fmt.Sprintf("update %s: %s", s, strings.Join(parts, ", "))
}

// leafWords names a few leaves, and counts many.
func (d *draft) leafWords(leaves []spec.Leaf) string {
	if len(leaves) > 3 {
		return words.Count(len(leaves), "leaf", "leaves")
	}
	var names []string
	for _, leaf := range leaves {
		names = append(names, d.nameOf(leaf.Addr))
	}
	return words.All(names)
}

// bulkLeaves is how many leaves can be removed at once only by typing a name.
const bulkLeaves = 20

// finish fills in what follows from the steps.
func (d *draft) finish() {
	d.record.Groups = slices.DeleteFunc(d.record.Groups, groupEdit.isEmpty)
	d.Empty = len(d.Steps)+len(d.record.Groups) == 0
	switch {
	case d.Empty:
		d.Title = cmp.Or(d.idleTitle, "nothing to change")
	case d.Title != "":
	case len(d.Steps) == 1:
		d.Title = d.Steps[0].Title
	default:
		d.Title = fmt.Sprintf("%s: %s", d.Intent.Action, words.Count(len(d.Steps), "request", "requests"))
	}
	switch {
	case d.Confirm != "" || d.removed.lsps < 2 && d.removed.leaves < bulkLeaves:
	case len(d.Steps) == 1:
		d.Confirm = cmp.Or(d.Steps[0].Name, string(d.Intent.Action))
	default:
		d.Confirm = string(d.Intent.Action)
	}
	d.Notes, d.Warnings = distinct(d.Notes), distinct(d.Warnings)
	d.dropChangedFromKept()
	d.nameNodes()
	d.nameSegments()
}

// dropChangedFromKept is for plans made an LSP at a time, in which one step may
// note a member that another step changes or has noted already.
func (d *draft) dropChangedFromKept() {
	type identity struct {
		pcc    lspview.PCC
		plspID uint32
		name   string
	}
	shown := map[identity]bool{}
	repeated := func(s Step) bool {
		id := identity{s.PCC, s.PLSPID, s.Name}
		was := shown[id]
		shown[id] = true
		return was
	}
	for _, s := range d.Steps {
		repeated(s)
	}
	d.Kept = slices.DeleteFunc(d.Kept, repeated)
}

func distinct(lines []string) []string {
	seen := map[string]bool{}
	return slices.DeleteFunc(lines, func(line string) bool {
		repeated := seen[line]
		seen[line] = true
		return repeated
	})
}
