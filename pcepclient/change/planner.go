package change

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient"
)

// Sender is the speaker, as far as a Planner needs it.
type Sender interface {
	Profile(pcc lspview.PCC) pcepclient.Profile
	NextSRPID(pcc lspview.PCC) (uint32, error)
	SendRaw(pcc lspview.PCC, messages ...[]byte) error
}

// Config holds a Planner's settings.
type Config struct {
	// StateDir is an existing directory, used by no other Planner, for the
	// journal and the operator's groups. Without one they are kept in memory.
	StateDir string
	// ReadOnly refuses every intent.
	ReadOnly bool
	// Auto sends proposals without waiting for the operator.
	Auto   bool
	Logger *slog.Logger
}

// Planner is the Operator that works on a speaker's own database. It is safe
// for concurrent use.
type Planner struct {
	store  *lspview.Store
	sender Sender
	config Config

	held      heldPlans
	ledger    *ledger
	groups    *definedGroups
	proposals proposals

	// sending is held from a plan's last check until its last message is queued,
	// so that no other plan comes between, and SRP-IDs leave in order.
	sending sync.Mutex
}

var _ Operator = (*Planner)(nil)

// New reads the journal, and gives the store the groups that the operator has defined.
func New(store *lspview.Store, sender Sender, config Config) (*Planner, error) {
	config.Logger = cmp.Or(config.Logger, slog.New(slog.DiscardHandler))
	p := &Planner{store: store, sender: sender, config: config}
	var err error
	if p.groups, err = loadGroups(store, config.StateDir); err != nil {
		return nil, fmt.Errorf("reading the groups: %w", err)
	}
	if p.ledger, err = openLedger(store, p.groups, config); err != nil {
		return nil, fmt.Errorf("opening the journal: %w", err)
	}
	return p, nil
}

// Close records the outcomes so far and releases the journal. Call it after Run has returned.
func (p *Planner) Close() error {
	p.sending.Lock()
	defer p.sending.Unlock()
	p.refresh()
	return p.ledger.close()
}

// refresh brings the groups and the journal up to date with the store, and reports whether a change is pending.
func (p *Planner) refresh() (pending bool) {
	if err := p.groups.followMoves(); err != nil {
		p.config.Logger.Error("following a router to its new address", "error", err)
	}
	return p.ledger.refresh()
}

// Plan implements Operator.
func (p *Planner) Plan(ctx context.Context, in Intent) (Plan, error) {
	if p.config.ReadOnly {
		return Plan{}, refusef("the speaker is read-only, so it changes nothing; restart it without --read-only")
	}
	// The plan builds on what earlier changes have come to.
	p.refresh()
	d := newDraft(ctx, p, in, nil)
	if err := d.plan(); err != nil {
		return Plan{}, err
	}
	return p.held.keep(d), nil
}

func (d *draft) plan() error {
	err := cmp.Or(d.Intent.Attributes.Check(), d.Intent.Constraints.Check())
	if err == nil {
		err = d.build()
	}
	if err != nil {
		return cmp.Or[error](d.ctx.Err(), asError(err))
	}
	d.finish()
	return nil
}

func (d *draft) build() error {
	switch action := d.Intent.Action; action {
	case Create:
		return d.create()
	case Add:
		return d.add()
	case Prune:
		return d.prune()
	case Update:
		return d.update()
	case Reroute:
		return d.reroute()
	case Delete:
		return d.delete()
	case DeleteAll:
		return d.deleteAll()
	case ReturnDelegation, RequestDelegation, Adopt, Resync:
		return d.delegateOrResync()
	case GroupCreate:
		return d.createGroup()
	case GroupAdd:
		return d.addToGroup()
	case GroupRemove, GroupDelete:
		return d.leaveGroup()
	case GroupRepair:
		return d.repairGroup()
	case Undo:
		return d.undo()
	case Apply:
		return d.apply()
	case Raw:
		return d.raw()
	default:
		return usagef("%q is not an action", action)
	}
}

// asError makes any failure an *Error: a refusal, unless it is known to be more.
func asError(err error) *Error {
	failure := &Error{Fault: ErrRefused, Message: lspview.Inert(strings.TrimSpace(err.Error()))}
	if known, ok := errors.AsType[*Error](err); ok {
		failure.Fault, failure.Leaf = known.Fault, known.Leaf
	} else if errors.Is(err, lspview.ErrAmbiguous) || errors.Is(err, lspview.ErrBadQuery) {
		failure.Fault = ErrUsage
	}
	return failure
}

const (
	// settleTime lets the reports of one event arrive together.
	settleTime = 250 * time.Millisecond
	// restFactor holds surveys of a large, busy database to a small share of a core.
	restFactor = 4
)

// Run keeps the journal's outcomes and the proposals up to date until ctx ends.
// With Config.Auto it also sends the proposals.
func (p *Planner) Run(ctx context.Context) {
	m := newMender(p)
	var version uint64
	var again, took time.Duration
	for {
		waiting, cancel := ctx, func() {}
		if again > 0 {
			waiting, cancel = context.WithTimeout(ctx, again)
		}
		if next, err := p.store.Wait(waiting, version); err == nil {
			version = next
		}
		cancel()
		select {
		case <-ctx.Done():
			return
		case <-time.After(max(settleTime, restFactor*took)):
		}
		start := time.Now()
		pending := p.refresh()
		if !p.config.ReadOnly {
			again = m.pass(ctx)
		}
		if took = time.Since(start); pending {
			again = settleTime
		}
	}
}

// wakeReaders tells those who wait on the store that there is news here.
func wakeReaders(store *lspview.Store) { store.UpdateSpeaker(func(*lspview.Speaker) {}) }
