package commands

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/tui"
	"github.com/pcepcon/pcepcon/views/shell"
	"github.com/pcepcon/pcepcon/views/styled"
)

// pageRows is how many rows are asked for at a time, which bounds what a listing costs the speaker.
const pageRows = 10_000

type listFlags struct {
	Filter string `placeholder:"TEXT" help:"Only the rows that match: words, KEY:VALUE, and ! to invert."`
	Sort   string `placeholder:"KEY" help:"Sort by this column; --sort=-KEY reverses."`
	Limit  uint32 `placeholder:"N" help:"Print only the first N rows, or the last N of a log."`
	jsonFlag
}

type listRow interface{ RowID() string }

// listing is one of the reader's lists and the way to draw it.
type listing[Row listRow] struct {
	fetch func(context.Context, lspview.Window) (lspview.Page[Row], error)
	draw  func(shell.Page, lspview.Page[Row]) lines
	isLog bool
	// stream, if set, visits the rows as lines of JSON. It is much quicker than fetch for a long list.
	stream func(ctx context.Context, w lspview.Window, visit func(line []byte) error) error
}

func (l listing[Row]) print(ctx context.Context, std *streams, reader lspview.Reader, f listFlags) error {
	window := lspview.Window{Filter: f.Filter, Sort: f.Sort, Limit: int(f.Limit), Tail: l.isLog && f.Limit > 0}
	if f.JSON {
		return l.printJSON(ctx, std, window)
	}
	summary, err := reader.Summary(ctx)
	if err != nil {
		return err
	}
	return l.printTable(ctx, std, window, summary.Now)
}

// printTable prints each page as it comes, and the heading again only where the columns have moved.
func (l listing[Row]) printTable(ctx context.Context, std *streams, window lspview.Window, now time.Time) error {
	var heading styled.Line
	printPage := func(rows lspview.Page[Row]) error {
		if heading != nil && len(rows.Rows) == 0 {
			return nil
		}
		return printLines(std.out, func(page shell.Page) lines {
			page.Now = now
			table := l.draw(page, rows)
			if slices.Equal(table[0], heading) {
				return table[1:]
			}
			heading = table[0]
			return table
		})
	}
	err := l.eachStreamedPage(ctx, window, printPage)
	if errors.Is(err, errors.ErrUnsupported) || err == nil && heading == nil { // Only a fetched page says why it is empty.
		return l.eachPage(ctx, window, printPage)
	}
	return err
}

// printJSON prints an array with a row on each line, and never holds all of it.
func (l listing[Row]) printJSON(ctx context.Context, std *streams, window lspview.Window) error {
	out := bufio.NewWriterSize(std.out, 64<<10)
	before, end := "[\n", "[]\n"
	printLine := func(line []byte) error {
		_, _ = out.WriteString(before) // The next write reports a failure.
		before, end = ",\n", "\n]\n"
		_, err := jsonLines{out}.Write(line)
		return err
	}
	err := l.eachLine(ctx, window, printLine)
	if errors.Is(err, errors.ErrUnsupported) {
		err = l.eachPage(ctx, window, func(page lspview.Page[Row]) error { return encodeEach(page.Rows, printLine) })
	}
	if err != nil {
		return err
	}
	fmt.Fprint(out, end)
	return out.Flush()
}

func encodeEach[Row any](rows []Row, visit func(line []byte) error) error {
	for _, row := range rows {
		var line bytes.Buffer
		if err := writeJSON(&line, row, ""); err != nil {
			return err
		}
		if err := visit(bytes.TrimSuffix(line.Bytes(), []byte("\n"))); err != nil {
			return err
		}
	}
	return nil
}

// eachLine fails with [errors.ErrUnsupported] if the list, or the speaker, has no stream.
func (l listing[Row]) eachLine(ctx context.Context, window lspview.Window, visit func(line []byte) error) error {
	if l.stream == nil {
		return errors.ErrUnsupported
	}
	return l.stream(ctx, window, visit)
}

// eachStreamedPage cuts the stream into the pages that eachPage would give. It decodes the next while one is visited.
func (l listing[Row]) eachStreamedPage(ctx context.Context, window lspview.Window, visit func(lspview.Page[Row]) error) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	pages := make(chan []Row)
	var streamErr, visitErr error
	go func() {
		defer close(pages)
		var rows []Row
		size := cmp.Or(window.Limit, pageRows)
		streamErr = l.eachLine(ctx, window, func(line []byte) error {
			if len(rows) == size {
				pages <- rows
				rows, size = make([]Row, 0, pageRows), pageRows-1
			}
			rows = append(rows, *new(Row))
			return json.Unmarshal(line, &rows[len(rows)-1])
		})
		if streamErr == nil && len(rows) > 0 {
			pages <- rows
		}
	}()
	for rows := range pages {
		if visitErr == nil {
			visitErr = visit(lspview.Page[Row]{Rows: rows})
		}
		if visitErr != nil {
			cancel()
		}
	}
	return cmp.Or(visitErr, streamErr)
}

// eachPage starts each page at the last row of the one before, so that rows which come and go
// meanwhile make no other row appear twice or not at all.
func (l listing[Row]) eachPage(ctx context.Context, window lspview.Window, visit func(lspview.Page[Row]) error) error {
	whole := window.Limit == 0
	if whole {
		window.Limit = pageRows
	}
	for next := 0; ; {
		page, err := l.fetch(ctx, window)
		if err != nil {
			return err
		}
		end := page.Offset + len(page.Rows)
		if window.Anchor != "" && page.Anchor >= 0 {
			next = page.Anchor + 1
		}
		page.Rows = page.Rows[min(max(next-page.Offset, 0), len(page.Rows)):]
		isLast := !whole || end >= page.Matched || len(page.Rows) == 0
		if err := visit(page); err != nil || isLast {
			return err
		}
		// If the anchor has gone by then, the row after it has taken its place.
		next = end - 1
		window.Anchor, window.Offset = page.Rows[len(page.Rows)-1].RowID(), next
	}
}

func (f listFlags) screen(list string) tui.Command {
	return tui.Command{Show: list, Filter: f.Filter, Sort: f.Sort}
}

// routerListFlags are those of a list whose rows each belong to a router.
type routerListFlags struct {
	PCC string `name:"pcc" placeholder:"ADDR" predictor:"router" help:"Only this router's."`
	listFlags
}

func (f routerListFlags) narrowed() listFlags {
	if f.PCC != "" {
		f.Filter = strings.TrimSpace(fmt.Sprintf("pcc=%s %s", quoteWord(f.PCC), f.Filter))
	}
	return f.listFlags
}

// neverNull makes an empty list print as [].
func neverNull[Row any](rows []Row) []Row { return append([]Row{}, rows...) }

// mapSlice converts each item. Its result is never nil, and so prints as [] when it is empty.
func mapSlice[In, Out any](items []In, convert func(In) Out) []Out {
	converted := make([]Out, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}
