//go:build unix

// Picture makes the README's picture: it builds pcepcon, runs the demo on a
// terminal, fails a link, and saves the screen as SVG.
//
//	go run ./tui/internal/picture docs/console.svg
package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"

	"github.com/charmbracelet/x/vt"

	"github.com/pcepcon/pcepcon/tui/internal/terminal"
)

// script is what a person would type, each time with what they would wait for.
var script = []struct {
	keys  string
	await []string
}{
	{"", []string{`16 routers up`, `tv-sports`}},
	{"/tv-sports\r\r", []string{`mad +● `}},
	{"f/par mad\r\r", []string{`lis +✕ down`, `par--mad`}},
	{"Gk", []string{`^ >`, `!in the lab`}},
}

func main() {
	if len(os.Args) != 2 {
		fmt.Fprintln(os.Stderr, "usage: go run ./tui/internal/picture FILE.svg")
		os.Exit(2)
	}
	if err := run(os.Args[1]); err != nil {
		fmt.Fprintln(os.Stderr, "picture:", err)
		os.Exit(1)
	}
}

func run(file string) error {
	home, err := os.MkdirTemp("", "picture")
	if err != nil {
		return err
	}
	defer os.RemoveAll(home) //nolint:errcheck // a temporary directory
	binary, err := terminal.Build(context.Background(), home)
	if err != nil {
		return err
	}
	cmd := exec.Command(binary, "demo", "--theme", "dark")
	cmd.Env = terminal.Environment(home)
	term, err := terminal.Start(cmd, 120, 22)
	if err != nil {
		return err
	}
	defer term.Close()
	for _, step := range script {
		if err := term.Type(step.keys); err != nil {
			return err
		}
		if err := term.Await(step.await...); err != nil {
			return err
		}
	}
	var picture string
	term.Inspect(func(screen *vt.Emulator) { picture = svg(screen) })
	return os.WriteFile(file, []byte(picture), 0o644)
}
