package commands

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/alecthomas/kong"

	"github.com/pcepcon/pcepcon/commands/internal/control"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/tui"
	"github.com/pcepcon/pcepcon/views/shell"
)

// progressEvery is how often a change that is under way is asked about.
const progressEvery = 200 * time.Millisecond

// changeFlags is embedded by every changing command, and gives it its Run method.
type changeFlags struct {
	DryRun  bool          `short:"n" help:"Show the plan and its messages, and send nothing."`
	Yes     bool          `short:"y" help:"Send without asking. Needed where there is no terminal."`
	Timeout time.Duration `placeholder:"DURATION" help:"How long the routers have to confirm, such as 30s; by default 10s."`
	jsonFlag

	typed string // The value of delete-all's --confirm.
}

func (f *changeFlags) Run(ctx context.Context, std *streams, parsed *kong.Context, globals *globalFlags, operator change.Operator) error {
	intent, err := unlessInterrupted(ctx, func() (change.Intent, error) {
		return selected[changeCommand](parsed).intent(fileReader{std.in, globals.preferences().Limits})
	})
	if err != nil {
		return err
	}
	err = f.execute(ctx, std, operator, intent)
	if command := selected[leafReader](parsed); command != nil {
		return command.withLine(err)
	}
	return err
}

// selected returns the command that was parsed as a T, or the zero T if it is not one.
func selected[T any](parsed *kong.Context) T {
	command, _ := parsed.Selected().Target.Addr().Interface().(T)
	return command
}

// consoleFlags returns a console command with --dry-run and --timeout set.
func (f *changeFlags) consoleFlags() tui.Command {
	return tui.Command{DryRun: f.DryRun, Timeout: f.Timeout}
}

// execute takes an intent through its plan, the confirmation and the routers' answers.
func (f *changeFlags) execute(ctx context.Context, std *streams, operator change.Operator, intent change.Intent) error {
	if f.Timeout < 0 {
		return usagef("--timeout must not be negative")
	}
	intent = intent.By(operatorName())
	intent.Brief = !f.JSON // JSON has the whole tree, before and after.
	for {
		progress := startProgress(std.err, shell.Planning(intent))
		plan, err := operator.Plan(ctx, intent)
		progress.stop()
		if err != nil {
			return withLeafHint(err, intent.Leaves)
		}
		if f.DryRun || plan.Empty {
			return f.printPlan(std, plan)
		}
		approval, err := f.approve(ctx, std, plan)
		if err != nil {
			return err
		}
		entry, err := operator.Send(ctx, approval)
		switch {
		case errors.Is(err, change.ErrStale) && !f.Yes:
			fmt.Fprintf(std.err, "Not sent: %s\nPlanning it again, as things are now.\n\n", inert(err.Error()))
		case errors.Is(err, change.ErrStale):
			return fmt.Errorf("not sent: %w; run the command again", err)
		case errors.Is(err, control.ErrCutOff), errors.Is(err, context.Canceled):
			return unconfirmedf("%w; the change may have been sent, so check 'pcepcon show journal'", err)
		case err != nil:
			return err
		default:
			return f.follow(ctx, std, operator, plan, entry)
		}
	}
}

// changeResult is the JSON of every changing command. Change is absent if nothing was sent.
type changeResult struct {
	// Result is "planned" or "unchanged" if nothing was sent, and otherwise the change's result.
	Result string        `json:"result"`
	Plan   change.Plan   `json:"plan"`
	Change *change.Entry `json:"change,omitempty"`
}

func (f *changeFlags) printPlan(std *streams, plan change.Plan) error {
	result := changeResult{Result: "planned", Plan: plan}
	if plan.Empty {
		result.Result = "unchanged"
	}
	return f.print(std, result, func(page shell.Page) lines { return page.DryRun(plan) })
}

func (f *changeFlags) approve(ctx context.Context, std *streams, plan change.Plan) (change.Approval, error) {
	approval := change.Approval{Plan: plan.ID, Typed: plan.Confirm, Who: operatorName(), Timeout: f.Timeout}
	switch {
	case f.Yes && plan.Intent.Action == change.DeleteAll && f.typed != plan.Confirm:
		return approval, fmt.Errorf("not sent: to %s, add --confirm %q", plan.Title, plan.Confirm)
	case f.Yes:
		for _, note := range plan.Intent.Notes {
			fmt.Fprintln(std.err, "note:", inert(note))
		}
		for _, warning := range plan.Warnings {
			fmt.Fprintln(std.err, "warning:", inert(warning))
		}
		return approval, nil
	case !std.interactive():
		return approval, fmt.Errorf("not sent: there is no terminal to ask on. Add --yes to %s, or --dry-run to see the plan", plan.Title)
	}
	if err := printLines(std.err, func(page shell.Page) lines { return page.Preview(plan) }); err != nil {
		return approval, err
	}
	if !confirm(ctx, std, plan.Confirm) {
		return approval, errors.New("cancelled; nothing was sent")
	}
	return approval, nil
}

// confirm asks for a yes, or for phrase if there is one.
func confirm(ctx context.Context, std *streams, phrase string) bool {
	if phrase != "" {
		return ask(ctx, std, fmt.Sprintf("Type %q to send it: ", phrase)) == phrase
	}
	answer := strings.ToLower(ask(ctx, std, "Send it? [y/N] "))
	return answer == "y" || answer == "yes"
}

// ask returns the line that is typed, or nothing if the input or ctx ends first.
func ask(ctx context.Context, std *streams, question string) string {
	fmt.Fprint(std.err, "\n", question)
	line, err := unlessInterrupted(ctx, func() (string, error) { return bufio.NewReader(std.in).ReadString('\n') })
	if err != nil {
		fmt.Fprintln(std.err)
		return ""
	}
	return strings.TrimSpace(line)
}

// follow waits for the routers, prints what became of the change, and sets the exit status.
func (f *changeFlags) follow(ctx context.Context, std *streams, operator change.Operator, plan change.Plan, entry change.Entry) error {
	entry, waitErr := awaitOutcome(ctx, std, operator, entry)
	err := f.print(std, changeResult{string(entry.Result), plan, &entry}, func(page shell.Page) lines { return page.Outcome(entry) })
	switch {
	case waitErr != nil:
		return unconfirmedf("change %d was sent, but we stopped waiting for its confirmation: %w", entry.ID, cmp.Or(context.Cause(ctx), waitErr))
	case f.JSON && (entry.Result == change.Refused || entry.Result == change.Differs):
		return errors.New(entry.Summary)
	case entry.Result == change.Refused, entry.Result == change.Differs:
		return fmt.Errorf("not done as asked; 'pcepcon show change %d' has the details", entry.ID) // The reason has just been printed.
	case entry.Result == change.Unconfirmed:
		return unconfirmedf("sent but not confirmed. A late answer still counts; see 'pcepcon show change %d'", entry.ID)
	}
	return err
}

func awaitOutcome(ctx context.Context, std *streams, operator change.Operator, entry change.Entry) (change.Entry, error) {
	progress := startProgress(std.err, shell.Waiting(entry))
	defer progress.stop()
	for entry.Result == change.Pending {
		latest, err := operator.Outcome(ctx, change.OutcomeQuery{Change: entry.ID, Wait: progressEvery})
		if err != nil {
			return entry, err
		}
		entry = latest
		progress.line.Store(new(shell.Waiting(entry)))
	}
	return entry, nil
}
