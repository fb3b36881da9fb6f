package lspview

import (
	"context"
	"github.com/pcepcon/pcepcon/tree/topology"
)

type outages struct{}
type occupancy struct{}

func evidence(ids ...MessageID) []MessageID { return ids }

func (s *Store) Suspects() []topology.LinkID { return nil }
func (s *Store) Nodes(ctx context.Context, w Window) (Page[Node], error) {
	return pick(nodeList, nil, w, itself)
}
func (s *Store) Links(ctx context.Context, w Window) (Page[Link], error) {
	return pick(linkList, nil, w, itself)
}
func (s *Store) Impact(ctx context.Context, q ImpactQuery) (Impact, error) { return Impact{}, nil }
func (s *Store) Why(ctx context.Context, q WhyQuery) (Explanation, error)  { return Explanation{}, nil }
func (s *Store) Problems(ctx context.Context, w Window) (Page[Problem], error) {
	return pick(problemList, nil, w, itself)
}
func (s *Store) Export(ctx context.Context, q ExportQuery) (string, error) { return "", nil }
