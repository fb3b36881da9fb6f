package control

import (
	"bytes"
	"cmp"
	"encoding/json"
	"net/netip"
	"strconv"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
)

// lspEncoder writes what encoding/json would, several times faster and with no garbage. It spells out the
// fields that most LSPs have, and leaves the rest to encoding/json. TestLSPsAreEncodedAsTheirTagsSay
// fails until a new field of [lspview.LSP] is here too.
type lspEncoder struct {
	out []byte
	err error

	rest    restOfLSP
	encoded bytes.Buffer
	general *json.Encoder // Writes to encoded.
}

type restOfLSP struct {
	*lspview.Attributes
	Groups      []lspview.GroupKey   `json:"groups,omitempty"`
	GroupLabels []lspview.GroupLabel `json:"group_labels,omitempty"`
	Pending     *lspview.Pending     `json:"pending,omitempty"`
}

func newLSPEncoder() *lspEncoder {
	e := new(lspEncoder)
	e.general = json.NewEncoder(&e.encoded)
	e.general.SetEscapeHTML(false)
	return e
}

// lines returns a line for each LSP. They are valid until the next call.
func (e *lspEncoder) lines(rows []lspview.LSP) ([]byte, error) {
	e.out = e.out[:0]
	for i := range rows {
		e.line(&rows[i])
	}
	return e.out, e.err
}

func (e *lspEncoder) line(l *lspview.LSP) {
	e.text(`{"pcc":`, string(l.PCC))
	e.number(`,"plsp_id":`, int(l.PLSPID))
	e.text(`,"name":`, l.Name)
	e.optionalText(`,"node":`, l.Node)
	e.text(`,"kind":`, string(l.Kind))
	e.text(`,"setup":`, l.Setup.String())
	e.text(`,"status":`, l.Status.String())
	e.flag(`,"delegated":`, l.Delegated)
	e.flag(`,"stale":`, l.Stale)
	e.flag(`,"admin_up":`, l.AdminUp)
	e.flag(`,"initiated":`, l.Initiated)
	e.optionalAddress(`,"source":`, l.Source)
	e.optionalAddress(`,"destination":`, l.Destination)
	e.optionalText(`,"destination_node":`, l.DestinationNode)
	e.optionalNumber(`,"leaf_count":`, l.LeafCount)
	e.optionalNumber(`,"leaves_up":`, l.LeavesUp)
	e.optionalNumber(`,"leaves_down":`, l.LeavesDown)
	if l.ProtectionInUse {
		e.flag(`,"protection_in_use":`, true)
	}
	e.optionalNumber(`,"branches":`, l.Branches)
	e.rest = restOfLSP{&l.Attributes, l.Groups, l.GroupLabels, l.Pending}
	if object := e.encode(&e.rest); len(object) > len("{}") {
		e.add(",")
		e.out = append(e.out, object[1:len(object)-1]...)
	}
	e.add(`,"since":"`)
	e.out = append(l.Since.AppendFormat(e.out, time.RFC3339Nano), '"')
	e.number(`,"transitions":`, l.Transitions)
	e.number(`,"flaps":`, l.Flaps)
	e.add("}\n")
}

func (e *lspEncoder) encode(value any) []byte {
	e.encoded.Reset()
	e.err = cmp.Or(e.err, e.general.Encode(value))
	return bytes.TrimSuffix(e.encoded.Bytes(), []byte("\n"))
}

func (e *lspEncoder) add(text string) { e.out = append(e.out, text...) }

func (e *lspEncoder) flag(key string, value bool) {
	e.add(key)
	e.out = strconv.AppendBool(e.out, value)
}

func (e *lspEncoder) number(key string, value int) {
	e.add(key)
	e.out = strconv.AppendInt(e.out, int64(value), 10)
}

func (e *lspEncoder) text(key, value string) {
	e.add(key)
	for _, c := range []byte(value) {
		if c < ' ' || c > '~' || c == '"' || c == '\\' {
			e.out = append(e.out, e.encode(value)...)
			return
		}
	}
	e.add(`"`)
	e.add(value)
	e.add(`"`)
}

func (e *lspEncoder) optionalNumber(key string, value int) {
	if value != 0 {
		e.number(key, value)
	}
}

func (e *lspEncoder) optionalText(key, value string) {
	if value != "" {
		e.text(key, value)
	}
}

func (e *lspEncoder) optionalAddress(key string, value netip.Addr) {
	if value.Zone() != "" {
		e.text(key, value.String())
	} else if value.IsValid() {
		e.add(key)
		e.add(`"`)
		e.out = append(value.AppendTo(e.out), '"')
	}
}
