package change

import (
	"bytes"
	"cmp"
	"fmt"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/compose"
	"github.com/pcepcon/pcepcon/pcepclient/internal/hexdump"
	"github.com/pcepcon/pcepcon/pcepclient/internal/intake"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
	"github.com/pcepcon/pcepcon/tree/textfile"
)

func planRaw(d *draft, in Intent) error {
	name := cmp.Or(in.DocumentName, "the message")
	text, err := textfile.Decode(name, in.Document)
	if err != nil {
		return usagef("%v", err)
	}
	messages, _, err := wire.FromText([]byte(text))
	if err != nil {
		return usagef("%s: %v", name, err)
	}
	router, err := d.db.targetRouter(in)
	if err != nil {
		return err
	}
	// YAML is written in the standard numbers, and hex is the wire's own bytes.
	_, notYAML := wire.FromYAML([]byte(text))
	if notYAML == nil {
		for i, standard := range messages {
			messages[i] = router.Config.Numbers.FromStandard(standard)
			if !bytes.Equal(messages[i], standard) {
				d.preview.notef("renumbered for the draft numbers of %s", routerName(router.Session))
			}
		}
	}
	d.preview.warnings = faultsAsSent(router, messages)
	if paste, err := hexdump.Parse(text); notYAML != nil && err == nil {
		d.preview.warnings = append(d.preview.warnings, paste.Notes()...)
	}
	d.preview.warnf("this is not checked against the router's state or capabilities, and cannot be undone")
	if quirks := router.Quirks(); quirks.Fragile {
		d.preview.warnf("the router is %s, which crashes or stops reading on several kinds of message that it does not expect", quirks.Product)
	}
	continues := false
	for _, message := range messages {
		continues = d.steps.addRaw(router, message, continues)
	}
	if len(d.steps.list) > 1 {
		d.preview.title = fmt.Sprintf("send %s to %s", words.Count(len(messages), "raw message", "raw messages"), routerName(router.Session))
	}
	return nil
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
func (s *stepList) addRaw(router compose.Router, message []byte, continues bool) (fragment bool) {
	standard := router.Config.Numbers.ToStandard(message)
	preview := messageOf(standard, message)
	step := routerStep(Raw, router, fmt.Sprintf("send a raw %s to %s", preview.Type, routerName(router.Session)))
	step.Messages = []Message{preview}
	q := encodedRequest{messages: [][]byte{message}, verbatim: true}
	entry, kind := requestIn(standard)
	if entry == nil {
		s.addEncoded(step, router, q)
		return false
	}
	if last := len(s.list) - 1; continues && s.requests[last].ask.SRPID == entry.SRP.ID {
		s.list[last].Messages = append(s.list[last].Messages, preview)
		s.requests[last].messages = append(s.requests[last].messages, message)
		return entry.Fragment()
	}
	step.PLSPID, step.Name = entry.LSP.PLSPID, lspview.Inert(entry.LSP.Name())
	q.ask = lspview.Ask{Op: intake.Operation(kind, entry), SRPID: entry.SRP.ID}
	q.verbatim = entry.SRP.ID != 0
	if !q.verbatim {
		s.preview.notef("SRP-ID 0 is replaced by the session's next")
	}
	s.addEncoded(step, router, q)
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
