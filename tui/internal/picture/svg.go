//go:build unix

package main

import (
	"fmt"
	"html"
	"image/color"
	"strings"

	uv "github.com/charmbracelet/ultraviolet"
	"github.com/charmbracelet/x/vt"
)

const (
	cellWidth, cellHeight = 9, 20
	margin                = 14
	background            = "#16181d"
	foreground            = "#d8dee9"
)

// strokes draws the box characters as lines from a cell's centre, so that they
// join up in whichever font the reader has.
var strokes = map[string]string{
	"─": "m-4.5 0h9", "│": "m0-10v20", "├": "h4.5m-4.5-10v20", "└": "m0-10v10h4.5",
}

// svg draws the screen.
func svg(screen *vt.Emulator) string {
	var b strings.Builder
	width, height := screen.Width()*cellWidth+2*margin, screen.Height()*cellHeight+2*margin
	fmt.Fprintf(&b, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d" `+
		`font-family="ui-monospace,Menlo,Consolas,'DejaVu Sans Mono',monospace" font-size="15">`+"\n", width, height)
	fmt.Fprintf(&b, `<rect width="%d" height="%d" rx="8" fill="%s"/>`+"\n", width, height, background)
	for y := range screen.Height() {
		for x := 0; x < screen.Width(); {
			style, run := screen.CellAt(x, y).Style, []string(nil)
			for i := x; i < screen.Width() && screen.CellAt(i, y).Style.Equal(&style); i++ {
				run = append(run, screen.CellAt(i, y).Content)
			}
			drawRun(&b, margin+x*cellWidth, margin+y*cellHeight, style, run)
			x += len(run)
		}
	}
	return b.String() + "</svg>\n"
}

// drawRun draws cells of one style, placing each character by itself.
func drawRun(b *strings.Builder, left, top int, style uv.Style, cells []string) {
	if style.Bg != nil {
		fmt.Fprintf(b, `<rect x="%d" y="%d" width="%d" height="%d" fill="%s" shape-rendering="crispEdges"/>`+"\n",
			left, top, len(cells)*cellWidth, cellHeight, hex(style.Bg))
	}
	var text, path strings.Builder
	var positions []string
	for i, c := range cells {
		x := left + i*cellWidth
		if stroke, ok := strokes[c]; ok {
			fmt.Fprintf(&path, "M%d.5 %d.5%s", x+cellWidth/2, top+cellHeight/2, stroke)
		} else if strings.TrimSpace(c) != "" {
			text.WriteString(html.EscapeString(c))
			positions = append(positions, fmt.Sprint(x))
		}
	}
	if path.Len() > 0 {
		fmt.Fprintf(b, `<path d="%s" stroke="%s" fill="none"/>`+"\n", &path, hex(style.Fg))
	}
	if text.Len() > 0 {
		weight := ""
		if style.Attrs&uv.AttrBold != 0 {
			weight = ` font-weight="bold"`
		}
		fmt.Fprintf(b, `<text x="%s" y="%d" fill="%s"%s>%s</text>`+"\n", strings.Join(positions, " "), top+15, hex(style.Fg), weight, &text)
	}
}

func hex(c color.Color) string {
	if c == nil {
		return foreground
	}
	r, g, b, _ := c.RGBA()
	return fmt.Sprintf("#%02x%02x%02x", r>>8, g>>8, b>>8)
}
