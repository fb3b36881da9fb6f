package commands

import (
	"bytes"
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"os"
	"slices"
	"strings"

	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

// captureCommands read PCEP bytes and need no speaker.
type captureCommands struct {
	Decode    decodeCmd    `cmd:"" help:"Print the PCEP messages in a capture, raw bytes or pasted hex."`
	Discovery discoveryCmd `cmd:"" help:"Print or decode the TLV that announces a PCE in OSPF and IS-IS."`
}

type decodeCmd struct {
	File string `arg:"" optional:"" default:"-" predictor:"file" help:"A pcap, pcapng, raw or hex file, perhaps gzipped; - for standard input; or the hex itself."`
	Full bool   `short:"V" xor:"form" help:"Print every field, and notes on departures from the RFCs."`
	YAML bool   `name:"yaml" xor:"form" help:"Print each message as YAML, to edit and send."`
	jsonFlag

	Type    []string     `placeholder:"TYPE" help:"Only messages of these types, by name or number, such as PCErr,PCUpd."`
	PCC     []netip.Addr `name:"pcc" placeholder:"ADDR" help:"Only messages to or from these addresses."`
	LSP     string       `name:"lsp" placeholder:"NAME" help:"Only messages about the LSP with this name or PLSP-ID."`
	SRP     []uint32     `name:"srp" placeholder:"ID" help:"Only requests with these SRP-IDs, and their answers."`
	Dialect string       `predictor:"file" placeholder:"FILE" help:"Read a draft's code points from this YAML file or preset."`
}

func (c *decodeCmd) Run(ctx context.Context, std *streams) error {
	if c.JSON && c.YAML {
		return usagef("--json and --yaml cannot be used together")
	}
	filter, err := c.filter()
	if err != nil {
		return err
	}
	translator, err := loadDialect(c.Dialect)
	if err != nil {
		return err
	}
	name, input, err := c.open(std)
	if err != nil {
		return err
	}
	defer input.Close()
	p := &decodePrinter{std: std, options: c, filter: filter, translator: translator}
	err = p.printAll(&interruptible{ctx: ctx, in: input, beforeWaiting: p.flush})
	switch {
	case p.flush() != nil:
		return p.writeErr
	case ctx.Err() != nil:
		return errSilent
	case err != nil:
		return fmt.Errorf("%s: %w", name, err)
	case p.count == 0:
		return fmt.Errorf("%s: found no PCEP messages", name)
	case p.malformed > 0:
		return fmt.Errorf("%s: %d of %d messages could not be decoded", name, p.malformed, p.count)
	case p.shown == 0:
		fmt.Fprintf(std.err, "No message matches, of %d.\n", p.count)
	}
	return nil
}

// open finds the input: standard input, a file, or hex in the place of a file's name.
func (c *decodeCmd) open(std *streams) (name string, input io.ReadCloser, err error) {
	if c.File == "-" {
		if isTerminal(std.in) {
			fmt.Fprintln(std.err, "Paste the hex, then press ctrl+d.")
		}
		return "standard input", io.NopCloser(std.in), nil
	}
	file, err := os.Open(c.File)
	if err != nil {
		if raw, ok := messageInHex(c.File); ok {
			return "the hex", io.NopCloser(bytes.NewReader(raw)), nil
		}
		return "", nil, err
	}
	if info, err := file.Stat(); err == nil && info.IsDir() {
		return "", nil, errors.Join(fmt.Errorf("%s is a directory; name a file in it", c.File), file.Close())
	}
	return c.File, file, nil
}

// messageInHex decodes text if it is hex that starts with a whole PCEP message.
func messageInHex(text string) (raw []byte, ok bool) {
	raw, err := hex.DecodeString(strings.Join(strings.Fields(text), ""))
	if err != nil || len(raw) < wire.HeaderSize {
		return nil, false
	}
	length, err := wire.MessageLength(raw)
	return raw, err == nil && length <= len(raw)
}

// interruptible reads a pipe that may stay silent: what has been decoded is
// shown before each read, and an interrupt ends the wait.
type interruptible struct {
	ctx           context.Context
	in            io.Reader
	beforeWaiting func() error
	buffer        []byte // an abandoned read may still write to it
}

func (r *interruptible) Read(p []byte) (int, error) {
	if err := errors.Join(r.ctx.Err(), r.beforeWaiting()); err != nil {
		return 0, err
	}
	r.buffer = slices.Grow(r.buffer[:0], len(p))[:len(p)]
	n, err := unlessInterrupted(r.ctx, func() (int, error) { return r.in.Read(r.buffer) })
	return copy(p, r.buffer[:n]), err
}
