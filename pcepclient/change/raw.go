package change

import (
	"bytes"
	"cmp"
	"fmt"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/compose"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/frr"
	"github.com/pcepcon/pcepcon/pcepclient/internal/intake"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
	"github.com/pcepcon/pcepcon/tree/textfile"
)

func (d *draft) raw() error {
	name := cmp.Or(d.Intent.DocumentName, "the message")
	text, err := textfile.Decode(name, d.Intent.Document)
	if err != nil {
		return usagef("%v", err)
	}
	messages, _, err := wire.FromText([]byte(text))
	if err != nil {
		return usagef("%s: %v", name, err)
	}
	router, err := d.wholeRouter()
	if err != nil {
		return err
	}
	// YAML is written in the standard numbers, and hex is the wire's own bytes.
	if _, err := wire.FromYAML([]byte(text)); err == nil {
		d.renumber(router, messages)
	}
	d.Warnings = faultsAsSent(router, messages)
	d.warnf("this goes as it is, unchecked against the router's state and capabilities, and cannot be undone")
	if router.Profile == frr.Profile {
		d.warnf("the router is FRR, which crashes or stops reading on several kinds of message that it does not expect")
	}
	continues := false
	for _, message := range messages {
		continues = d.addRaw(router, message, continues)
	}
	if len(d.Steps) > 1 {
		d.Title = fmt.Sprintf("send %s to %s", words.Count(len(messages), "raw message", "raw messages"), routerName(router.Session))
	}
	return nil
}

func (d *draft) renumber(router compose.Router, messages [][]byte) {
	for i, standard := range messages {
		if messages[i] = router.Config.Numbers.FromStandard(standard); !bytes.Equal(messages[i], standard) {
			d.notef("renumbered for the draft numbers of %s", routerName(router.Session))
		}
	}
}

// faultsAsSent judges the messages as the router will read them: in its numbers,
// and with an SRP-ID wherever one will be filled in.
func faultsAsSent(router compose.Router, messages [][]byte) []string {
	read := make([][]byte, len(messages))
	for i, message := range messages {
		read[i] = router.Config.Numbers.ToStandard(message)
		if entry, _ := requestIn(read[i]); entry != nil && entry.SRP.ID == 0 {
			read[i] = compose.WithSRPID(read[i:i+1], 1)[0]
		}
	}
	return wire.Warnings(read)
}

// addRaw adds a message as a step, or to the last step if that ended in a
// fragment. It reports whether this one does.
func (d *draft) addRaw(router compose.Router, message []byte, continues bool) (fragment bool) {
	standard := router.Config.Numbers.ToStandard(message)
	preview := messageOf(standard, message)
	step := Step{Action: Raw, PCC: router.PCC, Before: []Leaf{}, After: []Leaf{}, Messages: []Message{preview}}
	step.Title = fmt.Sprintf("send a raw %s to %s", preview.Type, routerName(router.Session))
	q := request{messages: [][]byte{message}, verbatim: true}
	entry, kind := requestIn(standard)
	if entry == nil {
		d.addRequest(step, router, q)
		return false
	}
	if last := len(d.Steps) - 1; continues && d.requests[last].ask.SRPID == entry.SRP.ID {
		d.Steps[last].Messages = append(d.Steps[last].Messages, preview)
		d.requests[last].messages = append(d.requests[last].messages, message)
		return entry.Fragment()
	}
	step.PLSPID, step.Name = entry.LSP.PLSPID, lspview.Inert(entry.LSP.Name())
	q.ask = lspview.Ask{Op: intake.Operation(kind, entry), SRPID: entry.SRP.ID}
	if q.verbatim = entry.SRP.ID != 0; !q.verbatim {
		d.notef("SRP-ID 0 is replaced by the session's next")
	}
	d.addRequest(step, router, q)
	return entry.Fragment()
}

// requestIn returns the first request of a PCUpd or PCInitiate, if its answer can be followed.
func requestIn(message []byte) (*wire.Entry, wire.MessageType) {
	m, err := wire.Decode(message)
	if err != nil || m.Type != wire.MsgUpdate && m.Type != wire.MsgInitiate || len(m.Objects) == 0 {
		return nil, 0
	}
	if _, opensWithSRP := m.Objects[0].(*wire.SRP); !opensWithSRP || m.Entries()[0].LSP == nil {
		return nil, 0
	}
	return &m.Entries()[0], m.Type
}
