package control

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/http"
	"runtime"
	"runtime/metrics"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
)

// The route streamRoute takes a window, and answers with a line of JSON for each LSP in it.
// A failure after the first line is told in the trailer failureTrailer.
const (
	streamRoute    = "lsps/stream"
	failureTrailer = "Pcepcon-Failure"

	// longList is the number of rows whose garbage begins to matter.
	longList = 10_000
)

type lspStreamer interface {
	EachLSP(ctx context.Context, w lspview.Window, visit func([]lspview.LSP) error) error
}

func streamLSPs(store lspStreamer) func(http.ResponseWriter, *http.Request, lspview.Window) {
	return func(w http.ResponseWriter, r *http.Request, window lspview.Window) {
		stop := heartbeat(w, r)
		defer stop()
		encoder, started, listed := newLSPEncoder(), false, 0
		err := store.EachLSP(r.Context(), window, func(rows []lspview.LSP) error {
			lines, err := encoder.lines(rows)
			if err != nil {
				return err
			}
			if !started {
				stop()
				started = true
				w.Header().Set("Content-Type", "application/x-ndjson")
				w.Header().Set("Trailer", failureTrailer)
				// The client may be feeding a pager, so it is given as long as it likes. It holds no lock.
				_ = http.NewResponseController(w).SetWriteDeadline(time.Time{})
			}
			listed += len(rows)
			if listed > longList {
				limitGarbage()
			}
			_, err = w.Write(lines)
			return err
		})
		stop()
		abortIfStopping(r)
		switch {
		case err != nil && started:
			w.Header().Set(failureTrailer, err.Error())
		case err != nil:
			reply(w, http.StatusUnprocessableEntity, failureOf(err))
		}
	}
}

// limitGarbage collects early. Left alone, the collector lets the garbage of a long list grow as large as the database.
func limitGarbage() {
	const shareOfHeap, least = 10, 16 << 20
	heap := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}, {Name: "/gc/heap/live:bytes"}}
	metrics.Read(heap)
	all, live := heap[0].Value.Uint64(), heap[1].Value.Uint64()
	if all > live+max(live/shareOfHeap, least) {
		runtime.GC()
	}
}

// EachLSPLine visits each LSP in the window as a line of JSON, without its line break.
// If the speaker is too old for that, the error is [errors.ErrUnsupported].
func (c *Client) EachLSPLine(ctx context.Context, w lspview.Window, visit func(line []byte) error) error {
	answer, err := open(ctx, c, streamRoute, w)
	if err != nil {
		return err
	}
	defer answer.Close()
	lines := bufio.NewScanner(answer)
	lines.Buffer(make([]byte, 256<<10), maxRequestBytes)
	lines.Split(wholeLines)
	for lines.Scan() {
		if err := visit(lines.Bytes()); err != nil {
			return err
		}
	}
	err = lines.Err()
	if failure := answer.response.Trailer.Get(failureTrailer); failure != "" {
		err = errors.New(failure)
	}
	if err != nil {
		return fmt.Errorf("the list is incomplete: %w", err)
	}
	return nil
}

// wholeLines drops the last line of an answer that was cut off.
func wholeLines(data []byte, _ bool) (advance int, line []byte, err error) {
	if end := bytes.IndexByte(data, '\n'); end >= 0 {
		return end + 1, data[:end], nil
	}
	return 0, nil, nil
}
