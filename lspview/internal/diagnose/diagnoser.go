// Package diagnose finds outages, judges groups, lists problems and answers "why?".
package diagnose

import (
	"sync/atomic"

	"github.com/pcepcon/pcepcon/lspview/internal/layout"
	"github.com/pcepcon/pcepcon/lspview/internal/model"
	"github.com/pcepcon/pcepcon/lspview/internal/query"
)

// Diagnoser explains what it reads. It is given only copies, so it cannot change the database.
type Diagnoser struct {
	reader *query.Reader
	trees  *layout.Cache

	outageCache *derived[*outages]
	usage       *derived[*usage]
	risks       *derived[[]model.Risk]
	account     *derived[*account]
	holds       holds
	drift       atomic.Pointer[driftList]
	constrain   atomic.Pointer[Constrainer]
}

// New returns a diagnoser of what the two give it.
func New(reader *query.Reader, trees *layout.Cache) *Diagnoser {
	d := &Diagnoser{reader: reader, trees: trees}
	d.outageCache = newDerived(reader, d.diagnose)
	d.usage = newDerived(reader, d.countUsage)
	d.risks = newDerived(reader, d.countRisks)
	d.account = newDerived(reader, d.countReservations)
	d.usage.byID, d.account.byID = true, true
	return d
}
