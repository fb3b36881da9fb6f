// Package place gives paths to the open leaves of LSPs. It puts the question to
// package compute, with the leaves that stay and the groups that must hold, and
// turns the answer into hops, segments and words.
package place

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
	"github.com/pcepcon/pcepcon/tree/compute"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// Job is one computation.
type Job struct {
	Topology *topology.Topology
	// Suspects are links that may have failed. They are avoided unless that cuts a leaf off.
	Suspects []topology.LinkID
	// Reserved is the bandwidth of every LSP but those with open leaves, or nil. The job may change it.
	Reserved topology.Reservations
	// MayOverbook overlooks Reserved if there is no other way.
	MayOverbook bool
	// Demand holds the constraints that are for this job alone. Each LSP adds its own.
	Demand compute.Demand
	// MetricGiven puts Demand.Metric before the one that an LSP is optimised for.
	MetricGiven bool
	// LSPs are those with open leaves, which are edited, and any others of their groups.
	LSPs []*spec.LSP
	// Partial lets a leaf that has a path keep it if no other can be found.
	Partial bool
	// Withdraw takes the paths from members for which a strict group has no room.
	Withdraw bool
	// FewestMoves moves as few working leaves as it can, and only then looks at the cost.
	FewestMoves bool
	// Intact holds the groups that must not be relaxed, though they are not strict.
	Intact []lspview.GroupKey
}

// Report is what the operator should know of a computation.
type Report struct {
	Notes, Warnings []string
}

// ErrNoRoom marks the failure of a strict group.
var ErrNoRoom = errors.New("no disjoint paths")

// run is a Job in progress.
type run struct {
	Job
	Report
	members []*member
	// unproven holds the groups with a member whose way is not fully known.
	unproven map[lspview.GroupKey]bool
	// sparesUncertain keeps the working leaves whose routes are not known link by link, as
	// there is no telling whether a new path would move them. spared counts those.
	sparesUncertain bool
	spared          int
}

func (j Job) newRun(sparesUncertain bool) (*run, error) {
	r := &run{Job: j, unproven: map[lspview.GroupKey]bool{}, sparesUncertain: sparesUncertain}
	for _, l := range j.LSPs {
		m, err := r.newMember(l)
		if err != nil {
			return nil, err
		}
		if m != nil {
			r.members = append(r.members, m)
		}
	}
	return r, nil
}

// Run gives a path to every open leaf, or fails.
func (j Job) Run(ctx context.Context) (Report, error) {
	search, cancel := withoutDeadline(ctx)
	defer cancel()
	r, err := j.newRun(j.FewestMoves)
	if err == nil && r.spared > 0 && !r.fits(search) {
		r, err = j.newRun(false)
	}
	if err != nil {
		return Report{}, err
	}
	if slices.ContainsFunc(r.members, (*member).moves) {
		r.overbookIfNeeded(search)
		r.avoidSuspects(search)
		r.grantWishes(search)
		err = r.solve(search)
	}
	for _, l := range j.LSPs {
		for i := range l.Leaves {
			l.Leaves[i].Open = false
		}
	}
	return r.Report, cmp.Or(ctx.Err(), err)
}

// withoutDeadline passes on only the cancellation of ctx. A search would take a deadline for its budget.
func withoutDeadline(ctx context.Context) (context.Context, context.CancelFunc) {
	search, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, cancel)
	return search, func() {
		stop()
		cancel()
	}
}

// Unreached counts the open leaves of an LSP to which no path leads, groups aside.
func (j Job) Unreached(ctx context.Context, l *spec.LSP) int {
	j.LSPs = []*spec.LSP{l}
	r, err := j.newRun(false)
	if err != nil {
		return 0
	}
	return r.unreached(ctx, j.Suspects)
}

// Fits reports whether every open leaf can have a path while every group holds. It changes no LSP.
func (j Job) Fits(ctx context.Context) bool {
	j.LSPs = slices.Clone(j.LSPs)
	for i, l := range j.LSPs {
		j.LSPs[i] = l.Clone()
	}
	search, cancel := withoutDeadline(ctx)
	defer cancel()
	r, err := j.newRun(false)
	return err == nil && r.fits(search)
}

func (r *run) fits(ctx context.Context) bool {
	members, groups := r.question(r.members)
	if len(groups) == 0 {
		return r.unreached(ctx, nil) == 0
	}
	return compute.Fits(ctx, r.Topology, members, groups)
}

func (r *run) notef(format string, args ...any) {
	r.Notes = append(r.Notes, fmt.Sprintf(format, args...))
}

func (r *run) warnf(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

func (r *run) solve(ctx context.Context) error {
	groups, _ := groupsOf(r.members)
	if len(groups) > 0 {
		return r.solveGroups(ctx)
	}
	for _, m := range r.members {
		if m.moves() {
			placed := compute.Tree(ctx, r.Topology, m.Demand)
			if len(placed.Unreachable) > 0 && m.Segments != 0 {
				return r.noSegmentList(ctx, m)
			}
			if err := r.writePaths(m, placed); err != nil {
				return err
			}
			r.reserve(m, placed)
			r.reportMet(m, nil, nil)
		}
	}
	return nil
}

// unreached counts the open leaves that cannot be reached without some links.
func (r *run) unreached(ctx context.Context, links []topology.LinkID) (n int) {
	for _, m := range r.members {
		if m.moves() {
			d := m.Demand
			d.AvoidLinks = slices.Concat(d.AvoidLinks, links)
			n += len(compute.Reach(ctx, r.Topology, d).Unreachable)
		}
	}
	return n
}

// writePaths writes a placement into the member's leaves.
func (r *run) writePaths(m *member, p compute.Placement) error {
	var lost []string
	for i, leaf := range m.open {
		if len(p.Routes[i].Nodes) == 0 {
			lost, m.cutOff = append(lost, r.Topology.NameOf(leaf.Addr)), append(m.cutOff, leaf)
		}
	}
	if len(lost) == len(m.open) || len(lost) > 0 && !r.Partial {
		return r.noPath(m, p)
	}
	if len(lost) > 0 {
		r.warnf("%s: no new path to %s: %s", m.lsp.Name, words.All(lost), p.Reason)
	}
	for i, leaf := range m.open {
		if p.NodeSegment != nil {
			r.setNodeSegment(m, leaf, p.NodeSegment)
		} else if err := r.setRoute(m, leaf, p.Routes[i]); err != nil {
			return err
		}
	}
	for _, leaf := range m.cutOff {
		if err := r.setRoute(m, leaf, r.rejoin(m, leaf, p.Routes)); err != nil {
			return err
		}
	}
	r.describe(m, p)
	return nil
}

func (r *run) noPath(m *member, p compute.Placement) error {
	var names []string
	for _, node := range p.Unreachable {
		names = append(names, r.Topology.Node(node).Name)
	}
	reason := p.Reason
	if len(m.lsp.IRO)+len(m.lsp.XRO) > 0 || m.lsp.BNC != nil { // The operator did not give these, and may not know of them.
		reason += "; the LSP must keep to " + m.lsp.ConstraintWords()
	}
	return fmt.Errorf("%s: no path from %s to %s: %s", m.lsp.Name, r.Topology.Node(m.Root).Name, words.All(names), reason)
}

// noSegmentList says why a segment-routed LSP has no path: the SID depth, a missing SID, or what would stop any LSP.
func (r *run) noSegmentList(ctx context.Context, m *member) error {
	d := m.Demand
	d.MaxSIDs = 0
	if len(compute.Reach(ctx, r.Topology, d).Unreachable) == 0 {
		return fmt.Errorf("%s: no path from %s to %s fits the MSD (maximum SID depth), which is %d; give the hops, with a binding SID to shorten them",
			m.lsp.Name, r.Topology.Node(m.Root).Name, r.Topology.Node(m.Leaves[0]).Name, m.MaxSIDs)
	}
	d.Segments = 0
	p := compute.Reach(ctx, r.Topology, d)
	if len(p.Unreachable) > 0 {
		return r.noPath(m, p)
	}
	return cmp.Or(r.setRoute(m, m.open[0], p.Routes[0]), r.noPath(m, compute.Reach(ctx, r.Topology, m.Demand)))
}

func (r *run) describe(m *member, p compute.Placement) {
	cost := costWords(m.Metric, p.Cost)
	switch {
	case p.NodeSegment != nil:
		r.notef("%s: the computed path has %s; it is one node SID, and takes every equal-cost route", m.lsp.Name, cost)
	case !m.lsp.P2MP:
		r.notef("%s: the computed path has %s", m.lsp.Name, cost)
	case m.Objective == compute.SPT || len(m.Keep) > 0 || len(m.lsp.Groups) > 0 || m.FewestMoves:
		// Beside what must stay or be kept clear of, "least" would claim too much.
		r.notef("%s: with the computed paths the tree has %s", m.lsp.Name, cost)
	case p.Optimal:
		r.notef("%s: the least-cost tree has %s", m.lsp.Name, cost)
	default:
		r.notef("%s: the cheapest tree found has %s; a cheaper one may exist", m.lsp.Name, cost)
	}
	var crossed []string
	for _, link := range r.Suspects {
		if slices.ContainsFunc(p.Routes, func(route topology.Route) bool { return slices.Contains(route.Links, link) }) {
			crossed = append(crossed, r.Topology.LinkName(link))
		}
	}
	if len(crossed) > 0 {
		r.warnf("%s has no path around %s, where the reports suggest a failure", m.lsp.Name, words.All(crossed))
	}
}

func costWords(metric topology.Metric, cost int64) string {
	switch metric {
	case topology.HopCount:
		return words.Count(int(cost), "link", "links")
	case topology.Delay:
		return fmt.Sprintf("a delay of %g ms over its links", float64(cost)/1000)
	}
	return fmt.Sprintf("%s cost %d", strings.ToUpper(metric.String()), cost)
}
