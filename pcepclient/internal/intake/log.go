package intake

import (
	"fmt"
	"strings"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

// Log puts a message in the store's log with what it is about. It is safe for
// concurrent use.
func Log(feed *lspview.Feed, numbers *wire.Translator, sent bool, raw []byte, at time.Time) lspview.MessageID {
	traffic := lspview.Traffic{At: at, Sent: sent, Raw: raw, Standard: numbers.ToStandard(raw)}
	borrowed := scratches.Get().(*scratch)
	defer scratches.Put(borrowed)
	message, entries, err := borrowed.decode(traffic.Standard)
	describe(&traffic, message, entries, err)
	return feed.Log(&traffic)
}

// describe fills in what the log is searched by. err is the error of decoding.
func describe(t *lspview.Traffic, message *wire.Message, entries []wire.Entry, err error) {
	if err != nil {
		t.Bad, t.Note = true, "malformed: "+err.Error()
		return
	}
	for i := range entries {
		e := &entries[i]
		subject := lspview.Subject{SRPID: srpID(e)}
		if e.LSP != nil {
			subject.PLSPID = e.LSP.PLSPID
		}
		if e.RP != nil {
			subject.RequestID = e.RP.RequestID
		}
		if subject != (lspview.Subject{}) {
			t.Subjects = append(t.Subjects, subject)
		}
		t.P2MP, t.Fragment = t.P2MP || e.P2MP(), t.Fragment || e.Fragment()
		if message.Type == wire.MsgReport && e.EndOfSync() {
			t.Note = "end of synchronisation"
		} else if e.NoPath != nil {
			t.Note, t.NoPath = "no path", true
		}
	}
	if len(entries) == 0 {
		describeNotice(t, message)
	}
}

// describeNotice puts errors, notifications and reasons for closing in words.
func describeNotice(t *lspview.Traffic, message *wire.Message) {
	const mostWords = 4
	var words []string
	for _, object := range message.Objects {
		switch o := object.(type) {
		case *wire.SRP:
			t.Subjects = append(t.Subjects, lspview.Subject{SRPID: o.ID})
		case *wire.RP:
			t.Subjects = append(t.Subjects, lspview.Subject{RequestID: o.RequestID})
		case *wire.PCEPError:
			words = append(words, fmt.Sprintf("%d/%d %s", o.Error.Type(), o.Error.Value(), errorWords(o)))
		case *wire.Notification:
			words = append(words, o.Event.String())
		case *wire.Close:
			words = append(words, o.Reason.String())
		}
	}
	if len(words) > mostWords {
		words = append(words[:mostWords], fmt.Sprintf("%d more", len(words)-mostWords))
	}
	t.Note = strings.Join(words, "; ")
}

func srpID(e *wire.Entry) uint32 {
	if e.SRP == nil {
		return 0
	}
	return e.SRP.ID
}
