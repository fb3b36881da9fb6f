package check

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"strings"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

// delete is the last step, and is never left out.
func (c *Check) delete(ctx attemptContext) verdict {
	v := c.remove(ctx)
	var left []string
	switch cure := fmt.Sprintf("'pcepcon delete %s', or remove it on the router", c.scratch.name); {
	case v.result == Fail:
		left = append(left, fmt.Sprintf("the scratch LSP could not be removed from %s. Try %s.", c.report.Router, cure))
	case v.result == Skipped && c.scratch.inDoubt:
		left = append(left, fmt.Sprintf("%s never answered, and may still create the scratch LSP. If it does, use %s.", c.report.Router, cure))
	}
	if err := c.forgetGroup(ctx); err != nil {
		left = append(left, fmt.Sprintf("the scratch group could not be removed (%v). Try 'pcepcon group delete %s'.", err, c.scratch.name))
	}
	c.report.LeftBehind = lspview.Inert(strings.Join(left, " Also, "))
	return v
}

func (c *Check) remove(ctx context.Context) verdict {
	if len(c.log.requests) == 0 {
		return skip("nothing was created")
	}
	err := c.log.read(ctx)
	_, missing := c.lsp(ctx)
	switch {
	case err != nil:
		return fail("%v", err)
	case errors.Is(missing, lspview.ErrNotFound) && !c.log.routerHasLSP():
		return skip("the router has no scratch LSP")
	}
	plan, err := c.operator.Plan(ctx, c.intent(change.Delete))
	if err != nil && c.log.routerHasLSP() && c.sameSession(ctx) {
		plan, err = c.operator.Plan(ctx, c.deletionByPLSPID())
	}
	if err != nil {
		return fail("%v", err)
	}
	result, err := c.send(ctx, plan)
	_, missing = c.lsp(ctx)
	switch {
	case err != nil:
		return fail("%v", err)
	case errors.Is(missing, lspview.ErrNotFound) && !c.log.routerHasLSP(), result.Result == change.Confirmed:
		return verdict{Pass, "confirmed"}
	}
	return fail("%s", result.Detail)
}

// sameSession reports whether PLSP-IDs still mean what they did (RFC 8231 §7.3).
func (c *Check) sameSession(ctx context.Context) bool {
	now, err := c.reader.Session(ctx, string(c.session.PCC))
	return err == nil && now.Connects == c.session.Connects
}

// deletionByPLSPID removes an LSP that the planner will not, since the router's
// reports of it were wrong (RFC 8281 §5.4).
func (c *Check) deletionByPLSPID() change.Intent {
	srp := &wire.SRP{Flags: wire.SRPRemove}
	if c.log.setup != wire.SetupRSVP {
		srp.TLVs = []wire.TLV{&wire.PathSetupType{Type: c.log.setup}}
	}
	entry := wire.Entry{SRP: srp, LSP: &wire.LSP{PLSPID: c.log.plspID, Flags: wire.LSPDelegate}}
	encoded, _ := wire.NewMessage(wire.MsgInitiate, entry).Encode() // A PLSP-ID that was decoded encodes.
	return change.Intent{Action: change.Raw, PCC: string(c.session.PCC), Document: hex.AppendEncode(nil, encoded)}
}

func (c *Check) forgetGroup(ctx context.Context) error {
	if !c.scratch.grouped {
		return nil
	}
	if _, err := c.reader.Group(ctx, c.scratch.name); errors.Is(err, lspview.ErrNotFound) {
		return nil
	}
	plan, err := c.operator.Plan(ctx, change.Intent{Action: change.GroupDelete, Group: change.Group{Name: c.scratch.name}, Form: c.form})
	if err == nil {
		_, err = c.send(ctx, plan)
	}
	return err
}
