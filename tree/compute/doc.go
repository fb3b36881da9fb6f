// Package compute finds paths, trees and disjoint groups of them on a topology.
// An answer is called optimal or impossible only when the search has proved it.
//
// [Tree] and [Disjoint] work in the same terms. An lsp is a [Demand] as weights on
// the arcs of a network, closed where a constraint forbids them, and a routing is
// one tree for it. bestUnder finds the best routing under any weights, overlooking
// what weights cannot express. A solver calls it again and again, with arcs
// closed or made dearer, until the routings of its members meet every constraint
// and share no resource that a rule forbids. Tree is a solver with one member.
//
// The methods take turns by counted work, not by the clock:
//
//   - A path: A*, over labels if it has bounds or a SID depth (bounded.go). It is exact.
//   - A minimum-cost tree: package steiner. It is exact for up to 12 leaves on a few hundred nodes.
//   - Via nodes: the legs between them, as a node-disjoint group (via.go).
//   - A disjoint group: minimum-cost flow (flow.go), or rising costs on shared links (negotiate.go).
//   - A per-leaf group: maximally redundant trees, as in RFC 7431 and RFC 7811 (perleaf.go).
//   - Fewest moves: each leaf keeps its path if that is allowed, and the others are grafted on (current.go).
//   - Any tree that is not yet proved: simulated annealing (regraft.go).
//   - Proofs: branch and bound (branch.go), clause learning (feasibility.go), cuts and crossings (bottleneck.go).
//
// Trees with bounds, per-leaf groups and groups of large trees often use the whole budget.
// Their answer is then valid, but not proved optimal.
package compute
