package commands

import (
	"context"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/term"

	"github.com/pcepcon/pcepcon/commands/internal/server"
	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/tui"
	"github.com/pcepcon/pcepcon/views/netmap"
	"github.com/pcepcon/pcepcon/views/styled"
)

type mapCmd struct {
	Name string `arg:"" optional:"" predictor:"lsp" help:"The LSP or group to draw on it."`
	lspFlags
	Group  bool    `help:"Look for a group of that name."`
	Format string  `enum:"text,svg" default:"text" help:"One of ${enum}."`
	Size   mapSize `placeholder:"COLSxROWS" help:"By default the terminal's size, or one that suits the network."`
	Around string  `placeholder:"NODE" predictor:"node" help:"In a large network, show the area around this node."`
	All    bool    `help:"Show all of a large network, up to 1,000 nodes."`
	ASCII  bool    `name:"ascii" help:"Draw text with ASCII only."`
}

// mapFileCmd is mapCmd in the shell, where it can draw a file too.
type mapFileCmd struct {
	mapCmd
	Topology string `placeholder:"FILE" predictor:"file" help:"Draw this file. No speaker is needed."`
}

// mapSize is in terminal cells. The zero mapSize is one that was not given.
type mapSize struct{ columns, rows int }

func (s *mapSize) UnmarshalText(text []byte) error {
	columns, rows, _ := strings.Cut(strings.ToLower(string(text)), "x")
	s.columns, _ = strconv.Atoi(columns) // What is not a number is 0, and refused below.
	s.rows, _ = strconv.Atoi(rows)
	if s.columns < 20 || s.columns > 1000 || s.rows < 8 || s.rows > 500 {
		return fmt.Errorf("%q is not a size from 20x8 to 1000x500, such as 120x40", text)
	}
	return nil
}

func (c *mapCmd) query() lspview.MapQuery {
	if c.Group {
		return lspview.MapQuery{Group: c.Name}
	}
	return lspview.MapQuery{LSP: lspview.Ref{Name: c.Name, PCC: c.PCC, PLSPID: c.PLSPID}}
}

func (c *mapCmd) inConsole() tui.Command { return tui.Command{Map: new(c.query()), Name: c.Around} }

func (c *mapFileCmd) Run(ctx context.Context, std *streams, globals *globalFlags, reader lspview.Reader) error {
	if c.Topology == "" {
		return c.mapCmd.Run(ctx, std, reader)
	}
	if c.query() != (lspview.MapQuery{}) {
		return usagef("a topology file has no LSPs or groups; leave out --topology to ask the speaker")
	}
	settings := globals.preferences()
	settings.Topology = c.Topology
	t, err := server.LoadTopology(settings)
	if err != nil {
		return err
	}
	store := lspview.New(lspview.Options{})
	store.SetTopology(t)
	return c.mapCmd.Run(ctx, std, store)
}

// mapChromeRows are the headline and the legend of a map in text.
const mapChromeRows = 2

func (c *mapCmd) Run(ctx context.Context, std *streams, reader lspview.Reader) error {
	data, err := reader.(lspview.MapReader).Map(ctx, c.query()) // It is a store or the socket's client.
	if err != nil {
		return err
	}
	size := c.size(std.out, len(data.Topology.Nodes()))
	options := netmap.Options{Width: size.columns, Height: size.rows - mapChromeRows}
	if c.All {
		options.Widen = netmap.WholeNetwork
	}
	if c.Around != "" {
		id, err := data.Topology.Find(c.Around)
		if err != nil {
			return err
		}
		options.Around.Node = data.Topology.Node(id).Name
	}
	theme, _ := outputStyle(std.out)
	theme.ASCII = (theme.ASCII || c.ASCII) && c.Format == "text"
	picture := netmap.New(data, options).Draw(netmap.View{Width: options.Width, Height: options.Height, ASCII: theme.ASCII})
	if c.Format == "svg" {
		_, err = io.WriteString(std.out, picture.SVG(netmap.Headline(data, time.Now(), size.columns).String()))
		return err
	}
	note := styled.Faint.Text(picture.Note()).Cut(size.columns / 2)
	headline := styled.Join(styled.Space(3), netmap.Headline(data, time.Now(), size.columns-note.Width()-3), note)
	_, err = fmt.Fprintln(std.out, theme.Render(slices.Concat(lines{headline}, picture.Lines(), lines{picture.Legend()})...))
	return err
}

// size is the one asked for, or the terminal's less a row for the prompt, or one that grows with the network.
func (c *mapCmd) size(out io.Writer, nodes int) mapSize {
	if c.Size != (mapSize{}) {
		return c.Size
	}
	if f, ok := out.(*os.File); ok && c.Format == "text" {
		if columns, rows, err := term.GetSize(int(f.Fd())); err == nil && columns >= 20 && rows > 8 {
			return mapSize{columns, rows - 1}
		}
	}
	rows := min(max(int(6*math.Sqrt(float64(nodes))), 30), 120)
	return mapSize{rows * 10 / 3, rows}
}
