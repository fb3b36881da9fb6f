package commands

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"os"
	"slices"
	"strconv"

	"github.com/pcepcon/pcepcon/pcepclient/capture"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

// captureCommands read PCEP bytes and need no speaker.
type captureCommands struct {
	Decode    decodeCmd    `cmd:"" help:"Print the PCEP messages in a capture, raw bytes or pasted hex."`
	Discovery discoveryCmd `cmd:"" help:"Print or decode the TLV that announces a PCE in OSPF and IS-IS."`
}

type decodeCmd struct {
	File string `arg:"" optional:"" default:"-" predictor:"file" help:"A pcap, pcapng, raw or hex file, perhaps gzipped; - for standard input."`
	Full bool   `short:"V" xor:"form" help:"Print every field, and notes on departures from the RFCs."`
	YAML bool   `name:"yaml" xor:"form" help:"Print each message in the form that can be edited and sent."`
	jsonFlag

	Type    []string     `placeholder:"TYPE" help:"Only messages of these types, by name or number, such as PCErr,PCUpd."`
	PCC     []netip.Addr `name:"pcc" placeholder:"ADDR" help:"Only messages to or from these addresses."`
	LSP     string       `name:"lsp" placeholder:"NAME" help:"Only messages about the LSP with this name or PLSP-ID."`
	SRP     []uint32     `name:"srp" placeholder:"ID" help:"Only requests with these SRP-IDs, and their answers."`
	Dialect string       `predictor:"file" placeholder:"FILE" help:"Read draft numbers as this YAML file gives them, or as a preset does."`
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
	name, input := "standard input", std.in
	if c.File != "-" {
		file, err := os.Open(c.File)
		if err != nil {
			return err
		}
		defer func() { _ = file.Close() }()
		name, input = c.File, file
	} else if file, ok := input.(*os.File); ok && isTerminal(file) {
		fmt.Fprintln(std.err, "Paste the hex, then press ctrl+d.")
	}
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
	}
	return nil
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
	type result struct {
		n   int
		err error
	}
	done := make(chan result, 1)
	go func() {
		n, err := r.in.Read(r.buffer)
		done <- result{n, err}
	}()
	select {
	case read := <-done:
		return copy(p, r.buffer[:read.n]), read.err
	case <-r.ctx.Done():
		return 0, r.ctx.Err()
	}
}

// A messageFilter picks the messages to print. It follows an LSP from its name
// to its PLSP-ID and on to its requests, since most messages give only those.
type messageFilter struct {
	types []wire.MessageType
	pccs  []netip.Addr
	srps  []uint32

	lsp    string
	plspID uint32 // if lsp is a number
	lsps   map[sessionNumber]bool
	asked  map[sessionNumber]bool
}

// A sessionNumber is a PLSP-ID or SRP-ID between two addresses.
type sessionNumber struct {
	low, high netip.Addr
	n         uint32
}

func numberIn(m *capture.Message, n uint32) sessionNumber {
	if from, to := m.From.Addr(), m.To.Addr(); from.Less(to) {
		return sessionNumber{from, to, n}
	}
	return sessionNumber{m.To.Addr(), m.From.Addr(), n}
}

func (c *decodeCmd) filter() (*messageFilter, error) {
	f := &messageFilter{pccs: c.PCC, srps: c.SRP, lsp: c.LSP, lsps: map[sessionNumber]bool{}, asked: map[sessionNumber]bool{}}
	for _, name := range c.Type {
		t, err := wire.ParseMessageType(name)
		if err != nil {
			return nil, usagef("--type: %v", err)
		}
		f.types = append(f.types, t)
	}
	if n, err := strconv.ParseUint(c.LSP, 10, 20); err == nil {
		f.plspID = uint32(n)
	}
	return f, nil
}

func (f *messageFilter) between(m *capture.Message) bool {
	return len(f.pccs) == 0 || slices.Contains(f.pccs, m.From.Addr()) || slices.Contains(f.pccs, m.To.Addr())
}

func (f *messageFilter) passes(m *capture.Message, in *wire.Inspector) bool {
	// The LSP is followed through messages that the other tests leave out.
	if !f.between(m) || f.lsp != "" && !f.aboutLSP(m, in) {
		return false
	}
	if len(f.types) > 0 && (len(m.Data) < 2 || !slices.Contains(f.types, wire.MessageType(m.Data[1]))) {
		return false
	}
	return len(f.srps) == 0 || hasSRP(in, func(id uint32) bool { return slices.Contains(f.srps, id) })
}

func hasSRP(in *wire.Inspector, wanted func(id uint32) bool) bool {
	message, err := in.Message()
	return err == nil && slices.ContainsFunc(message.Objects, func(o wire.Object) bool {
		srp, ok := o.(*wire.SRP)
		return ok && wanted(srp.ID)
	})
}

func (f *messageFilter) aboutLSP(m *capture.Message, in *wire.Inspector) (about bool) {
	entries := in.Entries()
	for i := range entries {
		e := &entries[i]
		if e.LSP == nil {
			continue
		}
		lsp := numberIn(m, e.LSP.PLSPID)
		matches := f.lsps[lsp]
		if name := e.LSP.Name(); name != "" { // a PLSP-ID may be used again for another LSP
			matches = name == f.lsp
		}
		if matches = matches || f.plspID != 0 && lsp.n == f.plspID; matches && lsp.n != 0 {
			f.lsps[lsp] = true
		} else {
			delete(f.lsps, lsp)
		}
		if e.SRP != nil && e.SRP.ID != 0 && matches {
			f.asked[numberIn(m, e.SRP.ID)] = true
		} else if e.SRP != nil {
			delete(f.asked, numberIn(m, e.SRP.ID))
		}
		about = about || matches
	}
	return about || len(entries) == 0 && hasSRP(in, func(id uint32) bool { return f.asked[numberIn(m, id)] })
}
