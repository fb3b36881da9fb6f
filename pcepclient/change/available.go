package change

import (
	"fmt"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/internal/profile"
)

// Unavailable says why an action cannot be taken on an LSP, in a phrase such as
// "not delegated to this PCE", or returns "". For an action on a whole router,
// lsp is the zero value. It is cheap enough to call for every frame, and knows
// nothing of read-only mode.
func Unavailable(action Action, lsp lspview.LSP, session lspview.Session) string {
	return obstacleTo(action, lsp, session).what
}

// obstacle is what stands in an action's way, and what to do about it.
type obstacle struct{ what, cure string }

func (o obstacle) err(subject string) error {
	switch {
	case o.what == "":
		return nil
	case o.cure == "":
		return refusef("%s: %s", subject, o.what)
	}
	return refusef("%s: %s; %s", subject, o.what, o.cure)
}

func obstacleTo(action Action, lsp lspview.LSP, session lspview.Session) obstacle {
	if o := sessionObstacle(action, session); o.what != "" {
		return o
	}
	if lsp.PLSPID != 0 {
		if o := lspObstacle(action, lsp, session); o.what != "" {
			return o
		}
	}
	return capabilityObstacle(action, lsp.Kind == lspview.P2MP, session)
}

func sessionObstacle(action Action, s lspview.Session) obstacle {
	switch quirks := profile.Named(s.Profile); {
	case s.State != lspview.SessionUp && s.LSPs > 0:
		return obstacle{"the router's session is down, so its state is stale", "wait for it to reconnect"}
	case s.State != lspview.SessionUp:
		return obstacle{"the router's session is not up", "wait for it to connect"}
	case action == Raw:
		return obstacle{}
	case !s.Peer.Capabilities.Stateful:
		return obstacle{"the router lacks the stateful capability", "enable stateful PCEP on it"}
	// A resync may be asked for again before the last has ended (RFC 8232 §6.2).
	case !s.Synced && (action != Resync || s.Sync != lspview.SyncTriggered):
		return obstacle{"the router has not finished synchronising", "wait until its session shows as synced"}
	case quirks.FixedDelegation && (action == ReturnDelegation || action == RequestDelegation || action == Adopt):
		return obstacle{quirks.Product + " does not let a PCE change a delegation", "change it in " + quirks.Product + "'s configuration"}
	}
	return obstacle{}
}

func lspObstacle(action Action, lsp lspview.LSP, s lspview.Session) obstacle {
	switch {
	case action == Create || action == DeleteAll || action == Raw:
		return obstacle{}
	case lsp.Stale && action != Resync:
		return obstacle{"stale, since the router has not reported it in this session", "wait for its report"}
	case lsp.Pending != nil && lsp.Pending.Op == lspview.OpDelete && action != Delete && profile.Named(s.Profile).Fragile:
		// Such a router dies of an update that follows a deletion, however late it reads the two.
		return obstacle{"its deletion was sent and is not confirmed", "wait for the router, or delete it again"}
	case action == Resync:
		return obstacle{}
	case lsp.Pending != nil && !lsp.Pending.TimedOut:
		return obstacle{
			fmt.Sprintf("a request (%s, SRP %d) still awaits the router's answer", lsp.Pending.Op, lsp.Pending.SRPID),
			"try again once it is answered or has timed out",
		}
	case (action == Add || action == Prune) && lsp.Branches > 0:
		return obstacle{
			fmt.Sprintf("one of %d branches that the router reports as separate LSPs, and no standard says how to add or prune those", lsp.Branches),
			"delete a branch to prune it, and add one on the router",
		}
	case (action == Add || action == Prune) && lsp.Kind != lspview.P2MP:
		return obstacle{"a point-to-point LSP has no leaves to add or prune", "update its path, or delete it"}
	case action == Delete && !lsp.Initiated:
		return obstacle{"configured on the router, not created by a PCE", "remove it there"}
	}
	return delegationObstacle(action, lsp)
}

func delegationObstacle(action Action, lsp lspview.LSP) obstacle {
	asks := action == RequestDelegation || action == Adopt
	switch {
	case asks && lsp.Delegated:
		return obstacle{"already delegated to this PCE", ""}
	case action == Adopt && !lsp.Initiated:
		return obstacle{"not an orphan, since no PCE created it", "request its delegation instead"}
	case asks || lsp.Delegated:
		return obstacle{}
	case action == ReturnDelegation:
		return obstacle{"not delegated to this PCE", ""}
	case lsp.Initiated:
		return obstacle{"not delegated to this PCE", "if it is an orphan, adopt it"}
	}
	return obstacle{"not delegated to this PCE", "request its delegation, or delegate it on the router"}
}

// capabilityObstacle checks what both ends must have advertised (RFC 8231 §5.4,
// RFC 8281 §4.1, RFC 8232 §6.2, RFC 8623 §5.2 and §9).
func capabilityObstacle(action Action, p2mp bool, s lspview.Session) obstacle {
	peer, local := s.Peer.Capabilities, s.Local.Capabilities
	initiates := action == Create || action == Delete || action == DeleteAll || action == Adopt
	updates := !initiates && action != Resync && action != Raw
	for _, need := range []struct {
		applies, peer, local bool
		name                 string
	}{
		{initiates && p2mp, peer.P2MPInitiate, local.P2MPInitiate, "P2MP initiation capability (P)"},
		{(updates || action == Resync) && p2mp, peer.P2MPUpdate, local.P2MPUpdate, "P2MP update capability (M)"},
		{action == Create && p2mp, peer.P2MPReport, local.P2MPReport, "P2MP report capability (N)"},
		{initiates, peer.Initiate, local.Initiate, "LSP initiation capability (I)"},
		{updates, peer.Update, local.Update, "LSP update capability (U)"},
		{action == Resync, peer.TriggeredResync, local.TriggeredResync, "triggered resync capability (T)"},
	} {
		switch {
		case need.applies && !need.peer:
			return obstacle{"the router lacks the " + need.name, "enable it there, if it can be, and reconnect"}
		case need.applies && !need.local:
			return obstacle{"this PCE did not offer the " + need.name, "enable it under capabilities in the configuration"}
		}
	}
	return obstacle{}
}
