package diagnose

import (
	"github.com/pcepcon/pcepcon/lspview/internal/model"
	"github.com/pcepcon/pcepcon/lspview/internal/snapshot"
)

// tellInstances tells of a make-before-break that is under way, or was given up.
func (e *explanation) tellInstances(l *snapshot.LSPContext) {
	shown := model.InstanceName(l.Body.Identifiers().LSPID)
	for _, in := range l.OtherInstances {
		name, since := model.InstanceName(in.LSPID), timeOfDay(in.Since)
		switch {
		case !in.New:
			e.state(nil, "That is %s. The router has not yet removed the old one, %s, which is %s.", shown, name, in.Status)
		case in.Failure != (model.Failure{}):
			e.state(nil, "That is %s. Its replacement, %s, has been %s since %s, and the router reports %s.", shown, name, in.Status, since, in.Failure)
		default:
			e.state(nil, "That is %s. Its replacement, %s, has been %s since %s.", shown, name, in.Status, since)
		}
	}
	if gone := l.Abandoned; gone.Text != "" {
		e.state(model.Evidence(gone.Message), "At %s, %s.", timeOfDay(gone.At), gone.Text)
	}
}
