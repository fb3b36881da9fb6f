package commands

import (
	"bufio"
	"io"
	"os"
	"strconv"
	"time"

	"golang.org/x/term"

	"github.com/pcepcon/pcepcon/views/shell"
	"github.com/pcepcon/pcepcon/views/styled"
)

type lines = []styled.Line

// print prints value if JSON was asked for, and otherwise what draw makes.
func (f jsonFlag) print(std *streams, value any, draw func(shell.Page) lines) error {
	if f.JSON {
		return std.printJSON(value)
	}
	return printLines(std.out, draw)
}

func printLines(w io.Writer, draw func(shell.Page) lines) error {
	theme, width := lookOf(w)
	out := bufio.NewWriter(w)
	for _, line := range draw(shell.Page{Width: width, Now: time.Now()}) {
		_, _ = out.WriteString(theme.Render(line) + "\n") // Flush reports a failure.
	}
	return out.Flush()
}

// lookOf fits text to a terminal. Anywhere else it is plain, and nothing is cut or dropped.
func lookOf(w io.Writer) (theme styled.Theme, width int) {
	width = styled.Unlimited
	if f, ok := w.(*os.File); ok && isTerminal(f) {
		theme = styled.NewTheme(styled.Auto, os.Getenv)
		if columns, _, err := term.GetSize(int(f.Fd())); err == nil && columns >= 40 {
			width = columns
		}
	}
	if ascii, err := strconv.ParseBool(os.Getenv("PCEPCON_ASCII")); err == nil {
		theme.ASCII = ascii
	}
	return theme, width
}

// jsonLines passes on lines of JSON with the control characters that JSON allows escaped.
type jsonLines struct{ w io.Writer }

func (j jsonLines) Write(line []byte) (int, error) {
	_, err := io.WriteString(j.w, escapeControls(string(line), `\u%04x`))
	return len(line), err
}
