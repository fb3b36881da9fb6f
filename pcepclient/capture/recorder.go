package capture

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"
)

const (
	// maxBacklog bounds what may wait for the disk.
	maxBacklog = 64 << 20
	// messageCost is what a waiting message takes beside its bytes.
	messageCost = 160
	// closeWait is how long Close waits for a disk or pipe that takes nothing.
	closeWait = 10 * time.Second
)

var errBacklog = errors.New("the disk cannot keep up")

// A Recorder writes messages to a file from a goroutine of its own, so that no
// session ever waits for the disk. At the first failure it stops for good: the
// file is then a true start of the traffic, with nothing missing from its middle.
type Recorder struct {
	name    string
	onError func(error)
	wake    chan struct{} // holds a token while there is work; never closed
	done    chan struct{} // closed when the goroutine has ended

	mu      sync.Mutex
	waiting batch
	closed  bool
	err     error
}

// A batch is messages whose Data lie in one buffer.
type batch struct {
	messages []Message
	bytes    []byte
}

// Create starts a recording that only its owner can read. An earlier capture at
// the path is renamed after the time of its last write; any other file is
// refused. onError, which may be nil, is called at most once, and never by Record.
func Create(path string, onError func(error)) (*Recorder, error) {
	if err := keepEarlier(path); err != nil {
		return nil, err
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o600)
	if err != nil {
		return nil, err
	}
	return newRecorder(path, &wholeBlocks{truncatable: file}, onError), nil
}

func keepEarlier(path string) error {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() || info.Size() == 0 {
		return nil //nolint:nilerr // opening it will tell
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	start := make([]byte, 4)
	_, _ = io.ReadFull(file, start) // a short file matches no format
	_ = file.Close()
	if !isPcap(start) && !isPcapng(start) {
		return fmt.Errorf("%s already exists and is not a capture; choose another name", path)
	}
	extension := filepath.Ext(path)
	stem := strings.TrimSuffix(path, extension) + info.ModTime().Format("-20060102-150405")
	aside := stem + extension
	for n := 2; ; n++ {
		if _, err := os.Lstat(aside); errors.Is(err, fs.ErrNotExist) {
			return os.Rename(path, aside)
		} else if err != nil {
			return err
		}
		aside = fmt.Sprintf("%s-%d%s", stem, n, extension)
	}
}

func newRecorder(name string, file io.WriteCloser, onError func(error)) *Recorder {
	r := &Recorder{name: name, onError: onError, wake: make(chan struct{}, 1), done: make(chan struct{})}
	go r.run(file)
	return r
}

// Record queues a copy of the message. It is safe for concurrent use and never waits for the disk.
func (r *Recorder) Record(m Message) {
	r.mu.Lock()
	defer r.mu.Unlock()
	b := &r.waiting
	switch {
	case r.closed || r.err != nil:
		return
	case len(b.bytes)+messageCost*len(b.messages) > maxBacklog:
		r.err = errBacklog
	default:
		b.bytes = append(b.bytes, m.Data...)
		m.Data = b.bytes[len(b.bytes)-len(m.Data):]
		b.messages = append(b.messages, m)
	}
	r.signal()
}

func (r *Recorder) signal() {
	select {
	case r.wake <- struct{}{}:
	default:
	}
}

func (r *Recorder) run(file io.WriteCloser) {
	defer close(r.done)
	err := r.writeUntilClosed(file)
	if closeErr := file.Close(); err == nil {
		err = closeErr
	}
	if path, ok := errors.AsType[*fs.PathError](err); ok {
		err = path.Err
	}
	if err != nil {
		err = fmt.Errorf("the recording to %s has stopped: %w", r.name, err)
	}
	r.mu.Lock()
	r.err, r.waiting = err, batch{}
	r.mu.Unlock()
	if err != nil && r.onError != nil {
		r.onError(err)
	}
}

func (r *Recorder) writeUntilClosed(file io.Writer) error {
	w, err := NewWriter(bufio.NewWriterSize(file, 256<<10))
	if err != nil {
		return err
	}
	var spare batch
	for {
		r.mu.Lock()
		taken, closed, overrun := r.waiting, r.closed, r.err
		r.waiting = spare
		r.mu.Unlock()
		for _, m := range taken.messages {
			if err := w.Write(m); err != nil {
				return err
			}
		}
		// Flushed after each batch, so that a crash loses next to nothing.
		if err := w.Flush(); err != nil {
			return err
		}
		if closed || overrun != nil {
			return overrun
		}
		spare = batch{}
		if len(taken.bytes) < 1<<20 { // the memory of a burst is let go
			spare = batch{taken.messages[:0], taken.bytes[:0]}
		}
		<-r.wake
	}
}

// Close writes what waits and closes the file. It returns the failure that
// stopped the recording, if there was one.
func (r *Recorder) Close() error {
	r.mu.Lock()
	r.closed = true
	r.mu.Unlock()
	r.signal()
	select {
	case <-r.done:
		return r.err
	case <-time.After(closeWait):
		return fmt.Errorf("the recording to %s is not finished: writing has hung for %s", r.name, closeWait)
	}
}
