package snapshot

import (
	"cmp"
	"time"

	"github.com/pcepcon/pcepcon/lspview/internal/model"
	"github.com/pcepcon/pcepcon/lspview/internal/network"
)

// Group is a copy of a disjoint group.
type Group struct {
	Key   model.GroupKey
	Title string // How it is called in a sentence.
	Flags model.Disjointness
	Size  int // Its members that routers report.
	Judgement
	VerdictSince time.Time
	LastRefused  model.Finding // The latest LSP that was not admitted, and why.
}

// GroupPaths is a copy of all that a group's verdict rests on.
type GroupPaths struct {
	Net     network.Network
	Flags   model.Disjointness
	Members []model.Member
	LSPs    []LSP // One for each member; zero for one that is missing.
}

// Judgement is a group's verdict with its grounds.
type Judgement struct {
	Verdict  model.Verdict
	Reason   string
	Shared   []model.Shared
	Exposed  []model.Exposure
	Survival model.Survival // Of the paths, whether or not they are up.
	HasTrees bool
	Judged   []model.Key // The members, as the indexes in shared count them.
}

func (j Judgement) Status() model.Verdict { return cmp.Or(j.Verdict, model.Unknown) }
