package check

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

const pollEvery = 50 * time.Millisecond

// try carries out an intent. If the router refuses, it tries each other legal
// form of the request, and keeps the first that works for the later steps.
func (c *Check) try(ctx attemptContext, in change.Intent) verdict {
	var first verdict
	sent := map[string]bool{}
	for _, form := range formsFrom(c.form) {
		in.Form = form
		plan, err := c.operator.Plan(ctx, in)
		switch {
		case len(sent) == 0 && err != nil:
			return skip("the request cannot be sent: " + err.Error())
		case len(sent) == 0 && len(plan.Steps) == 0:
			return skip("there is nothing to change")
		case err != nil || len(plan.Steps) == 0 || sent[bytesOf(plan)]:
			continue
		}
		sent[bytesOf(plan)] = true
		v, refused := c.attempt(ctx, plan)
		if v.result == Pass && len(sent) > 1 {
			v.detail = fmt.Sprintf("works with %s; the first try failed: %s", strings.Join(settingsFor(form), " and "), first.detail)
			c.form = form
		}
		if v.result == Pass || len(sent) == 1 && !refused {
			return v
		}
		first = cmp.Or(first, v)
		if !refused || ctx.interrupted() || !c.takeBack(ctx, in) {
			break
		}
	}
	if len(sent) > 1 {
		first.detail += fmt.Sprintf("; other forms of the request failed too (%d tried)", len(sent)-1)
	}
	return first
}

// takeBack removes what a refused request has left, so that it can be sent again.
func (c *Check) takeBack(ctx attemptContext, in change.Intent) bool {
	switch in.Action {
	case change.Create:
		_, err := c.lsp(ctx)
		return err != nil || c.remove(ctx).result == Pass
	case change.GroupCreate:
		return c.forgetGroup(ctx) == nil
	}
	return true
}

func bytesOf(plan change.Plan) string {
	var all []byte
	for _, m := range plan.Steps[0].Messages {
		all = append(all, m.Bytes...)
	}
	return string(all)
}

// formsFrom lists the forms of a request, those nearest to the present one first.
func formsFrom(present change.Form) []change.Form {
	var byDistance [4][]change.Form
	for i, hops := range []pcepclient.HopForm{present.Hops, pcepclient.HopsRouterIDs, pcepclient.HopsInterfaces, pcepclient.HopsLoose} {
		for j, perLeaf := range []*bool{present.EndPointsPerLeaf, new(true), new(false)} {
			for k, compress := range []*bool{present.Compress, new(false), new(true)} {
				distance := min(i, 1) + min(j, 1) + min(k, 1)
				byDistance[distance] = append(byDistance[distance], change.Form{Compress: compress, EndPointsPerLeaf: perLeaf, Hops: hops})
			}
		}
	}
	return slices.Concat(byDistance[:]...)
}

// settingsFor gives the lines of the configuration that make a form the router's own.
func settingsFor(form change.Form) (lines []string) {
	if form.Compress != nil {
		lines = append(lines, fmt.Sprint("compress: ", *form.Compress))
	}
	if form.EndPointsPerLeaf != nil {
		lines = append(lines, fmt.Sprint("end_points_per_leaf: ", *form.EndPointsPerLeaf))
	}
	if form.Hops != "" {
		lines = append(lines, fmt.Sprint("hops: ", form.Hops))
	}
	return lines
}

// send sends a plan of one step, and waits for the router's answer or the timeout.
func (c *Check) send(ctx context.Context, plan change.Plan) (change.StepResult, error) {
	entry, err := c.operator.Send(ctx, change.Approval{Plan: plan.ID, Typed: plan.Confirm, Who: c.options.Who, Timeout: c.options.Timeout})
	if err != nil || len(entry.Steps) == 0 {
		return change.StepResult{Result: entry.Result}, err
	}
	c.log.requests[entry.Steps[0].SRPID] = plan.Steps[0].Action == change.Create
	return c.outcome(ctx, entry)
}

func (c *Check) outcome(ctx context.Context, entry change.Entry) (_ change.StepResult, err error) {
	c.lastChange = entry
	for err == nil && c.lastChange.Result == change.Pending {
		entry, err = c.operator.Outcome(ctx, change.OutcomeQuery{Change: entry.ID, Wait: time.Second})
		if err == nil {
			c.lastChange = entry
		}
	}
	return c.lastChange.Steps[0], cmp.Or(err, c.log.read(ctx))
}

// attempt sends one request and judges what comes of it. A new LSP that does
// not come up counts as refused, since a router may take hops that RSVP then rejects.
func (c *Check) attempt(ctx attemptContext, plan change.Plan) (v verdict, refused bool) {
	from, creates := len(c.log.entries), plan.Steps[0].Action == change.Create
	result, err := c.send(ctx, plan)
	if err == nil && result.Result == change.Confirmed {
		result, err = c.awaitSignalling(ctx)
	}
	if creates {
		c.scratch.inDoubt = result.Result == change.Unconfirmed || result.Result == change.Pending
	}
	if err != nil {
		return fail("%v", err), false
	}
	heard := c.log.entries[from:]
	reports := reportsAmong(heard)
	echoed := slices.ContainsFunc(reports, func(e wire.Entry) bool { return e.SRP != nil && e.SRP.ID == result.SRPID })
	if i := slices.IndexFunc(reports, func(e wire.Entry) bool { return e.Err != nil }); i >= 0 {
		return fail("the router's report is invalid: %s (PCErr %d/%d)", reports[i].Err.Reason, reports[i].Err.Code.Type(), reports[i].Err.Code.Value()), false
	}
	switch {
	case result.Result == change.Refused:
		return fail("refused: %s", result.Detail), true
	case len(reports) > 0 && !echoed:
		return fail("the router reports the LSP, but does not repeat the request's SRP-ID (RFC 8231 §6.1)"), false
	case len(reports) == 0:
		return fail("%s", cmp.Or(result.Detail, "no answer")), false
	case result.Result == change.Confirmed && result.Detail != "":
		return fail("the router accepts the request, but %s", result.Detail), creates
	}
	return c.judgeState(ctx, plan.Steps[0], result), false
}

// awaitSignalling gives the router the timeout to bring the paths up, and to remove an old instance.
func (c *Check) awaitSignalling(ctx attemptContext) (change.StepResult, error) {
	for deadline := time.Now().Add(c.options.Timeout); ; time.Sleep(pollEvery) {
		entry, err := c.operator.Outcome(ctx, change.OutcomeQuery{Change: c.lastChange.ID})
		if err != nil {
			return c.lastChange.Steps[0], err
		}
		result, err := c.outcome(ctx, entry)
		l, _ := c.lsp(ctx)
		busy := result.Signalling || l.Status == lspview.GoingUp || len(c.log.oldInstances()) > 0
		if err != nil || !busy || ctx.interrupted() || time.Now().After(deadline) {
			return result, err
		}
	}
}

// judgeState compares the LSP that the router has answered with to the one that was asked for.
func (c *Check) judgeState(ctx attemptContext, asked change.Step, result change.StepResult) verdict {
	l, err := c.lsp(ctx)
	if err == nil && asked.P2MP && asked.Action != change.Resync {
		if wrong := wrongLeaves(asked, l); wrong != "" {
			return fail("%s", wrong)
		}
	}
	old := c.log.oldInstances()
	switch {
	case result.Result != change.Confirmed:
		return fail("%s", result.Detail)
	case len(old) > 0 && !ctx.interrupted():
		return fail("the old instance, LSP-ID %d, was not reported removed within %s (RFC 8231 §6.2); if the router keeps it longer, raise --timeout",
			old[0], c.options.Timeout)
	case result.Signalling || l.Status == lspview.GoingUp:
		return verdict{Pass, "confirmed, but still going up"}
	}
	return verdict{Pass, "confirmed"}
}

func wrongLeaves(asked change.Step, l lspview.LSPDetail) string {
	for _, leaf := range l.Leaves {
		if !slices.ContainsFunc(asked.After, func(wanted change.Leaf) bool { return wanted.Address == leaf.Address }) {
			return fmt.Sprintf("the router answers, but still has the leaf %s", cmp.Or(leaf.Node, leaf.Address.String()))
		}
	}
	for _, wanted := range asked.After {
		if !slices.ContainsFunc(l.Leaves, func(leaf lspview.Leaf) bool { return wanted.Address == leaf.Address }) {
			return fmt.Sprintf("the router answers, but does not have the leaf %s; leaves that an update does not name must stay (RFC 8623 §6.6.1)", wanted.Address)
		}
	}
	return ""
}
