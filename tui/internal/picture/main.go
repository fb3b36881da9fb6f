//go:build unix

// Picture makes the manual's pictures: it builds pcepcon, and for each one runs the demo on a
// terminal, types some keys, and saves the screen as SVG.
//
//	go run ./tui/internal/picture docs [NAME ...]
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"

	"github.com/charmbracelet/x/vt"

	"github.com/pcepcon/pcepcon/tui/internal/terminal"
)

// step is what a person would type, with what they would then wait for.
type step struct {
	keys  string
	await []string
}

type scene struct {
	name          string
	width, height int
	steps         []step
	// command, if given, prints the picture, in place of the screen.
	command []string
	// inReplay, if given, is typed in a replay of the demo's recording, and the picture is of that.
	inReplay []step
}

var (
	openTree = step{"/tv-sports\r\r", []string{`mad +● `}}
	failLink = step{"f/par mad\r\r", []string{`lis +✕ down`, `par--mad`, `2 leaves down`, `2 proposals`}}
	openMap  = step{"v", []string{`Map`, `may be down`, `!in the lab`}}
	planLeaf = step{"aprg\r", []string{`Preview`, `BANDWIDTH`, `y send`}}
	send     = step{"y", []string{`confirmed`, `8/8 leaves up`}}
)

var scenes = []scene{
	{name: "console", width: 120, height: 22, steps: []step{openTree, failLink, {"Gk", []string{`^ >`, `!in the lab`}}}},
	{name: "map", width: 100, height: 30, steps: []step{openTree, failLink, openMap}},
	{name: "map-preview", width: 100, height: 30, steps: []step{openTree, failLink, openMap, {"r", []string{`new path`}}}},
	{name: "map-slide", width: 80, height: 24, command: []string{"map", "20", "--format", "svg"}},
	{name: "preview", width: 100, height: 31, steps: []step{openTree, planLeaf}},
	{name: "group", width: 100, height: 22, steps: []step{{"3G\r", []string{`Groups › group webcast`, `└─ cph ● up`, `r repair`}}}},
	{name: "inspector", width: 120, height: 32, steps: []step{openTree, planLeaf, send,
		{"4", []string{`> .*PCRpt`}}, {"kk", []string{`> .*PCUpd`, `PCUpd \d+ ─`}}, {"\tjjj\rjjjjjjj", []string{`> +Leaf +192`, `0020>`}}}},
	{name: "replay", width: 100, height: 22, steps: []step{openTree, failLink},
		inReplay: []step{{"", []string{`No request has failed`}}, {"2" + openTree.keys, []string{`lis +✕ down`, `destination\)`, `esc back`}}}},
}

func main() {
	if len(os.Args) < 2 {
		fmt.Fprintln(os.Stderr, "usage: go run ./tui/internal/picture DIRECTORY [NAME ...]")
		os.Exit(2)
	}
	if err := run(os.Args[1], os.Args[2:]); err != nil {
		fmt.Fprintln(os.Stderr, "picture:", err)
		os.Exit(1)
	}
}

// run makes the pictures that are named, or all of them.
func run(dir string, names []string) error {
	home, err := os.MkdirTemp("", "picture")
	if err != nil {
		return err
	}
	defer os.RemoveAll(home) //nolint:errcheck // a temporary directory
	binary, err := terminal.Build(context.Background(), home)
	if err != nil {
		return err
	}
	pcepcon := func(args ...string) *exec.Cmd {
		cmd := exec.Command(binary, args...)
		cmd.Dir, cmd.Env = home, terminal.Environment(home)
		return cmd
	}
	for _, s := range scenes {
		if len(names) > 0 && !slices.Contains(names, s.name) {
			continue
		}
		picture, err := s.shoot(pcepcon)
		if err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
		if err := os.WriteFile(filepath.Join(dir, s.name+".svg"), picture, 0o644); err != nil {
			return err
		}
	}
	return nil
}

func (s scene) shoot(pcepcon func(args ...string) *exec.Cmd) (picture []byte, err error) {
	started := step{"", []string{`16 routers up`, `tv-sports`, `!syncing`}}
	demo, err := s.play(pcepcon("demo", "--theme", "dark"), append([]step{started}, s.steps...))
	if err != nil {
		return nil, err
	}
	defer demo.Close()
	shown := demo
	switch {
	case s.command != nil:
		return pcepcon(s.command...).Output()
	case s.inReplay != nil:
		if err := pcepcon("save-log", "outage.pcapng").Run(); err != nil {
			return nil, err
		}
		if err := pcepcon("save-topology", "network.yaml").Run(); err != nil {
			return nil, err
		}
		shown, err = s.play(pcepcon("replay", "outage.pcapng", "--topology", "network.yaml", "--theme", "dark"), s.inReplay)
		if err != nil {
			return nil, err
		}
		defer shown.Close()
	}
	shown.Inspect(func(screen *vt.Emulator) { picture = []byte(svg(screen)) })
	return picture, nil
}

// play starts a console and takes the steps in it.
func (s scene) play(console *exec.Cmd, steps []step) (*terminal.Terminal, error) {
	term, err := terminal.Start(console, s.width, s.height)
	if err != nil {
		return nil, err
	}
	for _, step := range steps {
		if err := errors.Join(term.Type(step.keys), term.Await(step.await...)); err != nil {
			term.Close()
			return nil, err
		}
	}
	return term, nil
}
