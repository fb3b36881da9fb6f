//go:build unix

package tui_test

import (
	"fmt"
	"os"
	"os/exec"
	"syscall"
	"testing"

	"github.com/charmbracelet/x/vt"

	"github.com/pcepcon/pcepcon/tui/internal/terminal"
)

// person types into the real program and watches its screen.
type person struct {
	*testing.T
	term *terminal.Terminal
	cmd  *exec.Cmd
}

// types sends keys, then waits for a screen that meets the patterns.
func (p person) types(keys string, patterns ...string) {
	p.Helper()
	if err := p.term.Type(keys); err != nil {
		p.Fatal(err)
	}
	if err := p.term.Await(patterns...); err != nil {
		p.Fatalf("after %q: %v", keys, err)
	}
}

func (p person) seesItEnd() {
	p.Helper()
	if err := p.term.Wait(); err != nil {
		p.Errorf("the program ended with %v:\n%s", err, p.term.Text())
	}
	p.term.Inspect(func(screen *vt.Emulator) {
		if screen.IsAltScreen() || screen.CursorHidden() {
			p.Error("the terminal was not restored")
		}
	})
}

// desk is one user's files, and the size of the terminals that they open.
type desk struct {
	*testing.T
	binary, home  string
	width, height int
}

func (d desk) start(args ...string) person {
	cmd := exec.Command(d.binary, args...)
	cmd.Env, cmd.Dir = terminal.Environment(d.home), d.home
	term, err := terminal.Start(cmd, d.width, d.height)
	if err != nil {
		d.Fatal(err)
	}
	d.Cleanup(term.Close)
	return person{d.T, term, cmd}
}

func (d desk) startDemo(args ...string) person {
	p := d.start(append([]string{"demo"}, args...)...)
	p.types("", `16 routers up`, `tv-sports`, `!syncing`)
	return p
}

func TestRealBinary(t *testing.T) {
	binary, err := terminal.Build(t.Context(), t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	newDesk := func(t *testing.T) desk { return desk{t, binary, shortTempDir(t), 80, 24} }
	for name, job := range jobs {
		for _, size := range [][2]int{{80, 24}, {200, 60}} {
			t.Run(fmt.Sprintf("%s at %dx%d", name, size[0], size[1]), func(t *testing.T) {
				t.Parallel()
				d := newDesk(t)
				d.width, d.height = size[0], size[1]
				job(d)
			})
		}
	}
	t.Run("a tree from creation to deletion", func(t *testing.T) { treeLife(newDesk(t).startDemo()) })

	t.Run("attached console survives a restart", func(t *testing.T) {
		d := newDesk(t)
		speaker := d.startDemo("--socket", "s")
		p := d.start("attach", "--socket", "s")
		p.types("", `16 routers up`)
		p.types(":add tv-sports cph\r", `cph +\+ added`, `\[ Cancel \]`)
		p.types("y", `confirmed`)
		p.types(":show lsp tv-sports\r", `cph +● `)

		if err := speaker.cmd.Process.Signal(syscall.SIGTERM); err != nil {
			t.Fatal(err)
		}
		speaker.seesItEnd()
		p.types("", `CUT OFF`, `tv-sports`)
		p.types("a", `add is unavailable: cut off`)
		d.start("demo", "--socket", "s")
		p.types("", `!CUT OFF`, `16 routers up`, `vie +● `, `!cph`)
		p.types("q")
		p.seesItEnd()
	})

	t.Run("a recording is replayed step by step", func(t *testing.T) {
		d := newDesk(t)
		live := d.startDemo()
		live.types(":fail par--mad\r:lsp tv-sports\r", `mad +✕ down`)
		live.types("4x\x15night.pcapng\r", `saved \d+ messages`)
		live.quits()

		p := d.start("replay", "night.pcapng")
		p.types("", `replay`, `message \d+ of \d+`)
		p.types(":lsp tv-sports\r", `✕ down`)
		p.types("d", `delete is unavailable: a replay is read-only`)
		p.types("h", `history`, `down`)
		p.types("t,\x1b", `!history`, `leaves up`, `!✕ down`)
		p.types(".", `✕ down`)
		p.types("{", `message 0 of`, `0 routers up`)
	})
}

// shortTempDir is short enough for a socket's path, which t.TempDir may not be.
func shortTempDir(t *testing.T) string {
	dir, err := os.MkdirTemp("", "con") //nolint:usetesting // see above
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	return dir
}

func treeLife(p person) {
	const up, down = ` +● (up|active)`, ` +✕ down`

	p.types("n", `Name`)
	p.types("film\rams\rmad dub vie\r", `Preview`, `film`, `dub +\+ added`, `PCInitiate to ams`, `> \[ Cancel \]`)
	p.types("y", `LSPs › film`, `3/3 leaves up`, `mad`+up, `dub`+up, `vie`+up)

	p.types("alis\r", `Preview`, `lis +\+ added`)
	p.types("y", `4/4 leaves up`, `lis`+up)

	p.types("/dub\rGp", `Preview`, `dub +- pruned`)
	p.types("y", `confirmed: prune`)
	p.types("\x1b", `3/3 leaves up`, `!dub`+up)

	p.types("f/par mad\r\r", `1/3 leaves up`, `par ┄ mad`+down, `lis`+down, `vie`+up)

	if err := p.term.Resize(120, 40); err != nil {
		p.Fatal(err)
	}
	p.types("", `^─ LSPs › film .*─{80}$`, `par--mad`)

	p.types("d", `Preview`, `deleted`)
	p.types("y", `confirmed: delete`, `tv-sports`, `!^.{3}film`)

	p.types("q", `closes the PCEP session of 16 routers`)
	p.types("y")
	p.seesItEnd()
}
