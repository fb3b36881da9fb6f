package check

import (
	"bytes"
	"encoding/binary"
	"io"
	"net/netip"
	"strconv"
	"strings"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/capture"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
	"github.com/pcepcon/pcepcon/tree/textfile"
)

// saveCapture saves the session's Opens and the messages of the steps, if that was asked for.
func (c *Check) saveCapture(opens []lspview.Message) error {
	if c.options.Capture == "" {
		return nil
	}
	messages := opens
	for _, step := range c.report.Steps {
		messages = append(messages, step.Messages...)
	}
	var file bytes.Buffer
	if err := writeAnonymous(&file, messages); err != nil {
		return err
	}
	return textfile.Replace(c.options.Capture, file.Bytes())
}

// writeAnonymous writes pcapng with every address and name replaced.
func writeAnonymous(w io.Writer, messages []lspview.Message) error {
	file, err := capture.NewWriter(w)
	if err != nil {
		return err
	}
	a := aliases{addrs: map[netip.Addr]netip.Addr{}, names: map[string]string{}}
	for _, m := range messages {
		from := netip.AddrPortFrom(a.addr(m.RemoteAddr.Addr()), m.RemoteAddr.Port())
		to := netip.AddrPortFrom(a.addr(m.LocalAddr.Addr()), wire.Port)
		if m.Sent {
			from, to = to, from
		}
		data := wire.Anonymize(m.StandardBytes(), a.addr, a.name)
		if err := file.Write(capture.Message{Time: m.At, From: from, To: to, FromPCE: m.Sent, Data: data}); err != nil {
			return err
		}
	}
	return file.Flush()
}

// aliases gives each address and name one replacement, in the order met, so
// that nothing of the original can be worked out from it.
type aliases struct {
	addrs map[netip.Addr]netip.Addr
	names map[string]string
}

// Ranges that are set aside for tests and documentation (RFC 2544, 3849 and 6676).
var (
	unicast4   = netip.MustParseAddr("198.18.0.0")
	multicast4 = netip.MustParseAddr("233.252.0.0")
	unicast6   = netip.MustParseAddr("2001:db8::")
	multicast6 = netip.MustParseAddr("ff3e::db8:0:0")
)

func (a aliases) addr(original netip.Addr) netip.Addr {
	if !original.IsValid() || original.IsUnspecified() {
		return original
	}
	if _, known := a.addrs[original]; !known {
		base := unicast6
		switch {
		case original.Is4() && original.IsMulticast():
			base = multicast4
		case original.Is4():
			base = unicast4
		case original.IsMulticast():
			base = multicast6
		}
		raw := base.AsSlice()
		last := raw[len(raw)-4:]
		binary.BigEndian.PutUint32(last, binary.BigEndian.Uint32(last)+uint32(len(a.addrs))+1)
		a.addrs[original], _ = netip.AddrFromSlice(raw)
	}
	return a.addrs[original]
}

// name keeps the length, so that the message keeps its layout.
func (a aliases) name(original string) string {
	if _, known := a.names[original]; !known {
		padded := strings.Repeat("x", len(original)) + strconv.Itoa(len(a.names)+1)
		a.names[original] = padded[len(padded)-len(original):]
	}
	return a.names[original]
}
