// Package check tries a router's PCEP support on a scratch LSP, step by step.
//
// It is an operator like any other: it plans and sends through a
// [change.Operator], and learns what the router did from a [lspview.Reader].
package check

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change"
)

const defaultTimeout = 10 * time.Second

// Options say which router to check, and where its scratch LSP may lead.
type Options struct {
	PCC string
	// Leaves are each ADDR or ADDR=HOP,HOP,... One that repeats an address gives
	// the path to move that leaf to.
	Leaves []string
	// Timeout is how long the router has for each answer; zero for 10 seconds.
	Timeout time.Duration
	// Who goes into the journal.
	Who string
	// Capture names a file for the messages, with addresses and names replaced.
	Capture string
}

// Result is how a step went.
type Result string

// The results.
const (
	Pass    Result = "pass"
	Fail    Result = "fail"
	Skipped Result = "skipped"
)

// Step is one thing that was tried.
type Step struct {
	Name    string `json:"name"`
	Result  Result `json:"result"`
	Detail  string `json:"detail"`
	Section string `json:"section"` // of the RFC that defines the step
	// Messages are those of the step in both directions, oldest first.
	Messages []lspview.Message `json:"messages,omitempty"`
}

// Habit is one of the choices that the RFCs leave to a router, as it was seen.
type Habit struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// Report is what a check has found so far.
type Report struct {
	Router string       `json:"router"`
	LSP    string       `json:"lsp"`
	Kind   lspview.Kind `json:"kind"`
	Steps  []Step       `json:"steps"`
	// Running names the step that is under way. The rest is set only after the last.
	Running string  `json:"running,omitempty"`
	Habits  []Habit `json:"habits"`
	// Settings is an entry for routers: in the configuration, as YAML.
	Settings string `json:"settings"`
	// NeedsSettings says that Settings has something that the router does not work without.
	NeedsSettings bool `json:"needs_settings,omitempty"`
	Interrupted   bool `json:"interrupted,omitempty"`
	// LeftBehind says what could not be removed.
	LeftBehind string `json:"left_behind,omitempty"`
}

// Failed returns the names of the steps that failed.
func (r Report) Failed() (names []string) {
	for _, s := range r.Steps {
		if s.Result == Fail {
			names = append(names, s.Name)
		}
	}
	return names
}

// A Check is ready to run, once.
type Check struct {
	options  Options
	reader   lspview.Reader
	operator change.Operator
	session  lspview.Session

	scratch    scratchLSP
	form       change.Form // of the requests that the router has accepted
	log        transcript
	lastChange change.Entry
	report     Report
	warnings   []string
}

// New works out what a check would do, and sends nothing.
func New(ctx context.Context, reader lspview.Reader, operator change.Operator, o Options) (*Check, error) {
	if o.Timeout < 0 {
		return nil, usagef("--timeout must not be negative")
	}
	o.Timeout = cmp.Or(o.Timeout, defaultTimeout)
	if dir, err := os.Stat(filepath.Dir(o.Capture)); o.Capture != "" && (err != nil || !dir.IsDir()) {
		return nil, usagef("the capture cannot be saved: there is no directory %s", filepath.Dir(o.Capture))
	}
	session, err := reader.Session(ctx, o.PCC)
	if err != nil {
		return nil, err
	}
	c := &Check{options: o, reader: reader, operator: operator, session: session}
	c.scratch.name = "pcepcon-check-" + strconv.FormatInt(time.Now().UnixMilli(), 36)
	if err := c.planScratch(ctx); err != nil {
		return nil, err
	}
	c.report = Report{Router: cmp.Or(session.Node, string(session.PCC)), LSP: c.scratch.name, Kind: c.scratch.kind, Running: stepCreate, Habits: []Habit{}}
	return c, nil
}

func usagef(format string, args ...any) error {
	return &change.Error{Fault: change.ErrUsage, Message: lspview.Inert(fmt.Sprintf(format, args...))}
}

// Describe says in a few paragraphs what the check will do, for the operator to confirm.
func (c *Check) Describe() []string {
	s := &c.scratch
	what := fmt.Sprintf("The check creates the tree %s on %s, to %s, with no bandwidth. It then adds and prunes a leaf,", s.name, c.report.Router, s.leafNames())
	if s.kind == lspview.P2P {
		what = fmt.Sprintf("%s does not accept trees from a PCE. The check creates the point-to-point LSP %s on it, to %s, with no bandwidth. It then",
			c.report.Router, s.name, s.leafNames())
	}
	return slices.Concat([]string{
		what + " moves a path, changes the holding priority, adds a flow with documentation addresses, joins a group, resynchronises and deletes it.",
		"The routers on the way will signal it. No other LSP is touched.",
	}, c.warnings)
}

// Run tries the steps, and calls progress before each. If ctx ends, it still
// removes the scratch LSP before it returns. It fails only if the capture
// cannot be saved, and the report is whole even then.
func (c *Check) Run(ctx context.Context, progress func(Report)) (Report, error) {
	// A request is followed to its end, since only its answer tells what there is to remove.
	steady := context.WithoutCancel(ctx)
	c.log = transcript{reader: c.reader, pcc: c.session.PCC, scratchName: c.scratch.name}
	opens := c.log.start(steady)
	for _, s := range steps {
		c.report.Running = s.name
		progress(c.Report())
		c.log.step = s.name
		var v verdict
		switch last := s.name == stepDelete; {
		case ctx.Err() != nil && !last:
			c.report.Interrupted, v = true, skip("the check was interrupted")
		case s.name != stepCreate && !last && !c.scratch.usable:
			v = skip("there is no scratch LSP to work on")
		default:
			v = s.run(c, attemptContext{steady, ctx})
		}
		c.report.Steps = append(c.report.Steps, Step{s.name, v.result, lspview.Inert(v.detail), s.section[c.scratch.kind], c.log.messages[s.name]})
	}
	needed := c.neededSettings()
	c.report.Running, c.report.Habits = "", c.log.habits()
	c.report.Settings, c.report.NeedsSettings = c.routerEntry(needed), len(needed) > 0
	return c.Report(), c.saveCapture(opens)
}

// An attemptContext does not end when the check is interrupted, but tells that it was.
type attemptContext struct {
	context.Context
	outer context.Context
}

func (ctx attemptContext) interrupted() bool { return ctx.outer.Err() != nil }

// Report returns what has been found so far. Do not call it while Run is running.
func (c *Check) Report() Report {
	r := c.report
	r.Steps = slices.Clone(r.Steps)
	return r
}

func (c *Check) neededSettings() []string {
	settings := settingsFor(c.form)
	if slices.Contains(c.report.Failed(), stepFlow) {
		settings = append(settings, "capabilities: {flowspec: false}")
	}
	return settings
}

func (c *Check) routerEntry(settings []string) string {
	lines := []string{"routers:", "  - address: " + c.session.RemoteAddr.Addr().String()}
	if c.session.Profile != "" {
		lines = append(lines, "    profile: "+c.session.Profile)
	}
	for _, setting := range settings {
		lines = append(lines, "    "+setting)
	}
	return strings.Join(lines, "\n") + "\n"
}
