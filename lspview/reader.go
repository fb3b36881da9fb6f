package lspview

import (
	"context"
	"net/netip"

	"github.com/pcepcon/pcepcon/lspview/internal/export"
)

// Reader is the read side of a [Store], local or remote. A query that cannot be
// answered fails with a [*QueryError].
type Reader interface {
	// Wait returns the store's version as soon as it differs from after.
	Wait(ctx context.Context, after uint64) (uint64, error)
	Summary(ctx context.Context) (Summary, error)

	Sessions(ctx context.Context, w Window) (Page[Session], error)
	// Session finds a router by PCC, address or node name.
	Session(ctx context.Context, pcc string) (Session, error)
	Refusals(ctx context.Context, w Window) (Page[Refusal], error)

	LSPs(ctx context.Context, w Window) (Page[LSP], error)
	LSP(ctx context.Context, q LSPQuery) (LSPDetail, error)
	// Tree draws an LSP. A point-to-point one is a tree with one leaf.
	Tree(ctx context.Context, q TreeQuery) (TreePage, error)
	// Branch lists the leaves at and below one row of a drawn tree.
	Branch(ctx context.Context, q BranchQuery) ([]netip.Addr, error)

	Groups(ctx context.Context, w Window) (Page[Group], error)
	// Group finds a group by name, ID or [GroupKey.RowID].
	Group(ctx context.Context, name string) (Group, error)

	Requests(ctx context.Context, w Window) (Page[Request], error)
	Request(ctx context.Context, q RequestQuery) (Request, error)

	Messages(ctx context.Context, q MessagesQuery) (Page[Message], error)
	Message(ctx context.Context, id MessageID) (Message, error)
	History(ctx context.Context, q HistoryQuery) (History, error)
	// Events waits for events after q.After and returns them.
	Events(ctx context.Context, q EventsQuery) (Events, error)

	Nodes(ctx context.Context, w Window) (Page[Node], error)
	Links(ctx context.Context, w Window) (Page[Link], error)
	// Impact lists what crosses a node or link, which is what its loss would hit.
	Impact(ctx context.Context, q ImpactQuery) (Impact, error)

	Why(ctx context.Context, q WhyQuery) (Explanation, error)
	Problems(ctx context.Context, w Window) (Page[Problem], error)
	Export(ctx context.Context, q ExportQuery) (string, error)
	Complete(ctx context.Context, q CompleteQuery) ([]string, error)
}

var _ Reader = (*Store)(nil)

func (s *Store) Wait(ctx context.Context, after uint64) (uint64, error) { return s.db.Wait(ctx, after) }

func (s *Store) Summary(ctx context.Context) (Summary, error) {
	sum, err := s.reader.Summary(ctx)
	sum.LSPsMissing = s.diagnoser.Missing()
	return sum, err
}

func (s *Store) Sessions(ctx context.Context, w Window) (Page[Session], error) {
	return s.reader.Sessions(ctx, w)
}

func (s *Store) Session(ctx context.Context, pcc string) (Session, error) {
	return s.reader.Session(ctx, pcc)
}

func (s *Store) Refusals(ctx context.Context, w Window) (Page[Refusal], error) {
	return s.reader.Refusals(ctx, w)
}

func (s *Store) LSPs(ctx context.Context, w Window) (Page[LSP], error) { return s.reader.LSPs(ctx, w) }

// EachLSP visits the rows that [Store.LSPs] would return, a few at a time, with little memory however many
// there are. They are chosen and ordered at the start, and each is read when its turn comes. So none
// comes twice, and only one that has gone or no longer passes the filter is left out. The visitor
// runs with no lock held, and must not keep the slice.
func (s *Store) EachLSP(ctx context.Context, w Window, visit func([]LSP) error) error {
	return s.reader.EachRow(ctx, w, visit)
}

func (s *Store) LSP(ctx context.Context, q LSPQuery) (LSPDetail, error) {
	detail, err := s.reader.LSP(ctx, q)
	detail.Drift = s.diagnoser.DescribeDrift(detail.LSP)
	return detail, err
}

func (s *Store) Tree(ctx context.Context, q TreeQuery) (TreePage, error) { return s.trees.Tree(ctx, q) }

func (s *Store) Branch(ctx context.Context, q BranchQuery) ([]netip.Addr, error) {
	return s.trees.Branch(ctx, q)
}

func (s *Store) Groups(ctx context.Context, w Window) (Page[Group], error) {
	return s.reader.Groups(ctx, w)
}

func (s *Store) Group(ctx context.Context, name string) (Group, error) {
	return s.reader.Group(ctx, name)
}

func (s *Store) Requests(ctx context.Context, w Window) (Page[Request], error) {
	return s.reader.Requests(ctx, w)
}

func (s *Store) Request(ctx context.Context, q RequestQuery) (Request, error) {
	return s.reader.Request(ctx, q)
}

func (s *Store) Messages(ctx context.Context, q MessagesQuery) (Page[Message], error) {
	return s.reader.Messages(ctx, q)
}

func (s *Store) Message(ctx context.Context, id MessageID) (Message, error) {
	return s.reader.Message(ctx, id)
}

func (s *Store) History(ctx context.Context, q HistoryQuery) (History, error) {
	return s.reader.History(ctx, q)
}

func (s *Store) Events(ctx context.Context, q EventsQuery) (Events, error) {
	return s.reader.Events(ctx, q)
}

func (s *Store) Nodes(ctx context.Context, w Window) (Page[Node], error) {
	return s.diagnoser.Nodes(ctx, w)
}

func (s *Store) Links(ctx context.Context, w Window) (Page[Link], error) {
	return s.diagnoser.Links(ctx, w)
}

func (s *Store) Impact(ctx context.Context, q ImpactQuery) (Impact, error) {
	return s.diagnoser.Impact(ctx, q)
}

func (s *Store) Why(ctx context.Context, q WhyQuery) (Explanation, error) {
	return s.diagnoser.Why(ctx, q)
}

func (s *Store) Problems(ctx context.Context, w Window) (Page[Problem], error) {
	return s.diagnoser.Problems(ctx, w)
}

func (s *Store) Export(ctx context.Context, q ExportQuery) (string, error) {
	return export.Document(ctx, s, q)
}

func (s *Store) Complete(ctx context.Context, q CompleteQuery) ([]string, error) {
	return s.reader.Complete(ctx, q)
}
