package diagnose

import (
	"context"
	"net/netip"

	"github.com/pcepcon/pcepcon/lspview/internal/model"
	"github.com/pcepcon/pcepcon/lspview/internal/network"
	"github.com/pcepcon/pcepcon/lspview/internal/packed"
	"github.com/pcepcon/pcepcon/lspview/internal/snapshot"
)

// A service is what several point-to-point LSPs of one router are alternatives for.
// It is one of three things, and the fields of the others are zero.
type service struct {
	pcc model.PCC

	protection model.GroupKey // A path protection association (RFC 8745).
	color      uint32         // An SR Policy (RFC 9862), with endpoint.
	endpoint   netip.Addr
	tunnel     model.Identifiers // A tunnel with a primary and secondary paths, as Nokia reports them.
}

func serviceOf(l *snapshot.LSP) (s service, ok bool) {
	const pathProtection = 1
	s.pcc = l.Key.PCC
	for _, a := range packed.UnpackAssociations(l.Body.Part(packed.PartAssociations)) {
		if a.Type == pathProtection {
			s.protection = a.GroupKey
			return s, true
		}
	}
	s.color, s.endpoint, ok = l.Body.Attributes().Policy()
	if ok {
		return s, true
	}
	s.tunnel = l.Body.Identifiers()
	s.tunnel.LSPID = 0
	return s, s.tunnel.TunnelID != 0
}

// standIns has, for each LSP that is down, the name of one that is up in its place.
type standIns map[model.Key]string

func (d *Diagnoser) findStandIns(ctx context.Context, net network.Network) (standIns, error) {
	down, routers := map[service][]model.Key{}, map[model.PCC]bool{}
	isPath := func(l *snapshot.LSP) bool { return l.Kind == model.P2P && !l.Is(model.FlagStale) }
	isDown := func(l *snapshot.LSP) bool { return l.Status.Failed() && isPath(l) && len(down) < maxDownPaths }
	err := d.reader.EachLSP(ctx, net, isDown, func(l *snapshot.LSP) {
		if s, ok := serviceOf(l); ok {
			down[s] = append(down[s], l.Key)
			routers[s.pcc] = true
		}
	})
	if err != nil || len(down) == 0 {
		return nil, err
	}
	found := standIns{}
	mayStandIn := func(l *snapshot.LSP) bool { return l.Status.IsUp() && isPath(l) && routers[l.Key.PCC] }
	err = d.reader.EachLSP(ctx, net, mayStandIn, func(l *snapshot.LSP) {
		s, _ := serviceOf(l)
		for _, key := range down[s] {
			found[key] = l.Title()
		}
		delete(down, s)
	})
	return found, err
}

// isIdle reports whether an LSP is down only because another is in use: it has never failed.
func (s standIns) isIdle(l *snapshot.LSP) bool {
	return s[l.Key] != "" && !l.Is(model.FlagWentDown) && l.Body.Failure() == model.Failure{}
}

// soften rewords the problem of an LSP whose traffic another one carries.
func (s standIns) soften(row *model.Problem, l *snapshot.LSP) {
	switch other := s[l.Key]; {
	case s.isIdle(l):
		row.Severity = model.Notice
		row.Text = l.Title() + " on " + l.RouterLabel() + " is an idle standby for " + other + ", which is up"
	case other != "" && row.Severity == model.Critical:
		row.Severity = model.Warning
		row.Text += "; " + other + " is up in its place"
	}
}

func (q *lspQuestion) tellStandIn(s standIns) {
	switch other := s[q.lsp.Key]; {
	case s.isIdle(q.lsp):
		q.infer(nil, "It is an idle standby: it has never failed, and %s is up for the same tunnel, policy or protection group.", other)
	case other != "":
		q.state(nil, "%s is up for the same tunnel, policy or protection group.", other)
	}
}
