package capture

import (
	"bufio"
	"bytes"
	"cmp"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
)

const readSize = 256 << 10

// A Reader finds the PCEP messages in a capture, in raw bytes or in pasted hex.
// Apart from hex, which it reads whole, it takes no more memory for a longer input.
type Reader struct {
	found queue
	// more adds to found, and reports false when nothing more can come. It is then set to nil.
	more func() bool
	err  error

	summary Summary
}

// A queue holds what one packet or one read gave.
type queue struct {
	messages []Message
	next     int
	withBGP  bool
}

func (q *queue) add(m Message) { q.messages = append(q.messages, m) }

// NewReader tells the format by its content: pcap, pcapng, raw messages or hex,
// any of them perhaps under gzip.
func NewReader(input io.Reader) (*Reader, error) { return newReader(input, false) }

func newReader(input io.Reader, withBGP bool) (*Reader, error) {
	in := bufio.NewReaderSize(input, readSize)
	start, err := peek(in)
	if bytes.HasPrefix(start, []byte{0x1f, 0x8b}) {
		var unzipped *gzip.Reader
		if unzipped, err = gzip.NewReader(in); err != nil {
			return nil, fmt.Errorf("reading gzip: %w", err)
		}
		in = bufio.NewReaderSize(unzipped, readSize)
		start, err = peek(in)
	}
	if err != nil {
		return nil, err
	}
	r := &Reader{found: queue{withBGP: withBGP}}
	switch format := unreadable(start); {
	case format != "":
		return nil, fmt.Errorf("this is %s", format)
	case isPcap(start) || isPcapng(start):
		err = r.fromCapture(in, isPcapng(start))
	case isText(start):
		err = r.fromHex(in)
	default:
		r.fromRaw(in)
	}
	if err != nil {
		return nil, err
	}
	return r, nil
}

// peek returns the start of the input, without waiting for more than four bytes of it.
func peek(in *bufio.Reader) ([]byte, error) {
	start, err := in.Peek(4)
	if len(start) == 0 && errors.Is(err, io.EOF) {
		return nil, errors.New("it is empty")
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	return in.Peek(min(in.Buffered(), 512))
}

func hasPrefix(b []byte, prefixes ...string) bool {
	return slices.ContainsFunc(prefixes, func(p string) bool { return bytes.HasPrefix(b, []byte(p)) })
}

func isPcapng(b []byte) bool { return hasPrefix(b, "\x0a\x0d\x0d\x0a") }

func isPcap(b []byte) bool {
	return hasPrefix(b, "\xa1\xb2\xc3\xd4", "\xd4\xc3\xb2\xa1", "\xa1\xb2\x3c\x4d", "\x4d\x3c\xb2\xa1")
}

// unreadable names the formats that people are likely to try and that we do not read.
func unreadable(b []byte) string {
	switch {
	case hasPrefix(b, "PK\x03\x04", "\xfd7zXZ", "\x28\xb5\x2f\xfd", "BZh", "7z\xbc\xaf", "\x04\x22\x4d\x18", "\x1f\x8b"):
		return "an archive or compressed file; unpack it first (only gzip can be read directly)"
	case hasPrefix(b, "snoop\x00", "GMBU", "\x34\xcd\xb2\xa1", "\xa1\xb2\xcd\x34"):
		return "a capture in another format; convert it with editcap -F pcapng"
	}
	return ""
}

func isText(b []byte) bool {
	wide := len(b) >= 8 && (b[1]|b[3]|b[5]|b[7] == 0 && b[0] != 0 && b[2] != 0 || b[0]|b[2]|b[4]|b[6] == 0 && b[1] != 0 && b[3] != 0)
	if wide || hasPrefix(b, "\xff\xfe", "\xfe\xff", "\x00\x00\xfe\xff") {
		return true
	}
	return !slices.ContainsFunc(b, func(c byte) bool { return c < ' ' && !bytes.ContainsRune([]byte("\t\n\f\r\x1a\x1b"), rune(c)) })
}

// Next returns the next message, problem or end of a connection, and [io.EOF]
// after the last. Its Data is valid until the next call. A capture that is cut
// short or damaged gives what comes before the fault, and then a problem.
func (r *Reader) Next() (Message, error) {
	q := &r.found
	for q.next == len(q.messages) {
		if r.more == nil {
			return Message{}, cmp.Or(r.err, io.EOF)
		}
		q.messages, q.next = q.messages[:0], 0
		if !r.more() {
			r.more = nil
		}
	}
	q.next++
	return q.messages[q.next-1], nil
}

func (r *Reader) fromRaw(in io.Reader) {
	f, chunk := &framer{out: &r.found, known: true}, make([]byte, 32<<10)
	r.more = func() bool {
		n, err := in.Read(chunk)
		f.feed(chunk[:n])
		if err != nil {
			f.finish()
			r.stop(err)
		}
		return err == nil
	}
}

// stop says why the input ended, unless it simply did.
func (r *Reader) stop(err error) {
	if errors.Is(err, io.ErrUnexpectedEOF) {
		r.found.add(Message{Problem: "the file is cut short"})
	} else if !errors.Is(err, io.EOF) {
		r.err = err
	}
}

func (r *Reader) fromCapture(in *bufio.Reader, pcapng bool) error {
	packets, err := openPackets(in, pcapng)
	if err != nil {
		return err
	}
	tcp := newReassembler(&r.found)
	tcp.earliest = packets.earliest
	r.more = func() bool {
		s, err := packets.next()
		if err == nil {
			tcp.add(s)
			return true
		}
		tcp.finish()
		r.sumUp(packets, tcp)
		if _, system := errors.AsType[*fs.PathError](err); !system && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
			r.found.add(Message{Problem: "the file is damaged from here on: " + err.Error(), Packet: packets.count + 1})
		} else {
			r.stop(err)
		}
		return false
	}
	return nil
}
