//go:build unix

package commands

import (
	"context"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"

	"github.com/charmbracelet/x/vt"
	"github.com/creack/pty"
	"github.com/rogpeppe/go-internal/testscript"

	"github.com/pcepcon/pcepcon/commands/internal/socket"
)

// The script commands for programs that keep running.

type processesKey struct{}

type process struct {
	cmd    *exec.Cmd
	exited chan struct{}

	// Of one on a terminal.
	keyboard io.Writer
	mu       sync.Mutex
	screen   *vt.Emulator
	frozen   atomic.Bool
}

func processes(ts *testscript.TestScript) map[string]*process {
	return ts.Value(processesKey{}).(map[string]*process)
}

// scriptVariables are those that scripts pass to the program.
var scriptVariables = []string{"PATH", "HOME", "TMPDIR", "GORACE", "GOCOVERDIR", "NOTIFY_SOCKET", "ROUTER_KEY",
	"XDG_CONFIG_HOME", "XDG_STATE_HOME", "XDG_RUNTIME_DIR",
	"PCEPCON_SOCKET", "PCEPCON_CONFIG", "PCEPCON_USER", "PCEPCON_LISTEN", "PCEPCON_READ_ONLY", "PCEPCON_AUTO", "PCEPCON_STATE_DIR"}

func command(ts *testscript.TestScript, args []string) *exec.Cmd {
	cmd := exec.Command(programName, args...)
	cmd.Dir, cmd.Env = ts.MkAbs("."), []string{"TERM=xterm-256color", "LANG=C.UTF-8"}
	for _, name := range scriptVariables {
		if value := ts.Getenv(name); value != "" {
			cmd.Env = append(cmd.Env, name+"="+value)
		}
	}
	return cmd
}

func (p *process) watch(ts *testscript.TestScript, name string) {
	p.exited = make(chan struct{})
	go func() { _ = p.cmd.Wait(); close(p.exited) }()
	ts.Defer(func() { _ = p.cmd.Process.Kill(); <-p.exited })
	processes(ts)[name] = p
}

func (p *process) hasExited() bool {
	select {
	case <-p.exited:
		return true
	default:
		return false
	}
}

var servingLine = regexp.MustCompile(`msg"?[=:]"?serving\b(?:.*?listen"?[=:]"?([^ ",]+))?`)

// cmdStart is "start NAME ARG...". It runs pcepcon with its output in NAME.log. For a speaker it
// waits until that serves, and sets $PCE to its address.
func cmdStart(ts *testscript.TestScript, _ bool, args []string) {
	log, err := os.Create(ts.MkAbs(args[0] + ".log"))
	ts.Check(err)
	defer func() { _ = log.Close() }()
	p := &process{cmd: command(ts, args[1:])}
	p.cmd.Stdout, p.cmd.Stderr = log, log
	ts.Check(p.cmd.Start())
	p.watch(ts, args[0])
	if args[1] != "serve" && args[1] != "demo" {
		return
	}
	await(ts, func() string {
		exited, text := p.hasExited(), ts.ReadFile(log.Name())
		if serving := servingLine.FindStringSubmatch(text); serving != nil {
			ts.Setenv("PCE", serving[1])
			return ""
		} else if exited {
			ts.Fatalf("it exited: %s", text)
		}
		return "not serving: " + text
	})
}

var signals = map[string]os.Signal{"TERM": syscall.SIGTERM, "INT": os.Interrupt, "HUP": syscall.SIGHUP, "STOP": syscall.SIGSTOP, "KILL": os.Kill}

// cmdSignal is "signal NAME SIGNAL".
func cmdSignal(ts *testscript.TestScript, _ bool, args []string) {
	target := processes(ts)[args[0]].cmd.Process
	ts.Check(target.Signal(signals[args[1]]))
	if args[1] != "STOP" {
		return
	}
	// Some of its threads may run on for a while.
	await(ts, func() string {
		if pid, _ := syscall.Wait4(target.Pid, nil, syscall.WUNTRACED|syscall.WNOHANG, nil); pid != target.Pid {
			return args[0] + " has not stopped"
		}
		return ""
	})
}

// cmdEnd is "end NAME SIGNAL", after which it must exit with 0 unless killed, or "end NAME
// STATUS" for one that exits by itself.
func cmdEnd(ts *testscript.TestScript, _ bool, args []string) {
	p := processes(ts)[args[0]]
	want, err := strconv.Atoi(args[1])
	if err != nil {
		cmdSignal(ts, false, args)
	}
	await(ts, func() string {
		if p.hasExited() {
			return ""
		}
		return args[0] + " is still running"
	})
	if got := p.cmd.ProcessState.ExitCode(); got != want && args[1] != "KILL" {
		log, _ := os.ReadFile(ts.MkAbs(args[0] + ".log"))
		ts.Fatalf("exit status %d, want %d\n%s%s", got, want, log, p.text())
	}
}

// cmdLogged is "logged NAME PATTERN": it waits for a match in NAME.log. Each named group sets a variable.
func cmdLogged(ts *testscript.TestScript, _ bool, args []string) {
	await(ts, func() string { return mismatch(ts, false, args[1], ts.ReadFile(args[0]+".log")) })
	pattern := regexp.MustCompile("(?m)" + args[1])
	for i, value := range pattern.FindStringSubmatch(ts.ReadFile(args[0] + ".log")) {
		if name := pattern.SubexpNames()[i]; name != "" {
			ts.Setenv(name, value)
		}
	}
}

// cmdTTY is "tty NAME ARG...". It runs pcepcon on a terminal that answers no query, and keeps
// the bytes sent to it in NAME.raw.
func cmdTTY(ts *testscript.TestScript, _ bool, args []string) {
	const columns, rows = 120, 60
	raw, err := os.Create(ts.MkAbs(args[0] + ".raw"))
	ts.Check(err)
	p := &process{cmd: command(ts, args[1:]), screen: vt.NewEmulator(columns, rows)}
	terminal, err := pty.StartWithSize(p.cmd, &pty.Winsize{Cols: columns, Rows: rows})
	ts.Check(err)
	p.keyboard = terminal
	ts.Defer(func() { _, _ = terminal.Close(), raw.Close() })
	p.watch(ts, args[0])
	go func() { _, _ = io.Copy(io.Discard, p.screen) }() // Its replies go nowhere.
	go func() { _, _ = io.Copy(io.MultiWriter(raw, p), terminal) }()
}

func (p *process) Write(output []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.frozen.Load() {
		return 0, io.ErrClosedPipe // That ends the reading, and leaves the terminal open.
	}
	return p.screen.Write(output)
}

// cmdFreeze is "freeze NAME". Its terminal reads no more, and it is made to draw more than a terminal holds.
func cmdFreeze(ts *testscript.TestScript, _ bool, args []string) {
	const redraw = "\f"
	p := processes(ts)[args[0]]
	p.frozen.Store(true)
	_, err := io.WriteString(p.keyboard, strings.Repeat(redraw, 1000))
	ts.Check(err)
}

func (p *process) text() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.screen == nil {
		return ""
	}
	return p.screen.String()
}

// cmdScreen is "[!] screen NAME PATTERN": it waits until the terminal shows a match, or none.
func cmdScreen(ts *testscript.TestScript, absent bool, args []string) {
	await(ts, func() string { return mismatch(ts, absent, args[1], processes(ts)[args[0]].text()) })
}

// cmdKeys is "keys NAME TEXT", with Go's escapes in the text.
func cmdKeys(ts *testscript.TestScript, _ bool, args []string) {
	text, err := strconv.Unquote(`"` + args[1] + `"`)
	ts.Check(err)
	_, err = fmt.Fprint(processes(ts)[args[0]].keyboard, text)
	ts.Check(err)
}

// cmdForward is "forward FROM TO". Like ssh -L, it passes each connection to one Unix socket on
// to another, and hangs up if nothing listens there.
func cmdForward(ts *testscript.TestScript, _ bool, args []string) {
	listener, err := socket.Listen(ts.MkAbs(args[0]))
	ts.Check(err)
	ts.Defer(func() { listener.Close() })
	to := ts.MkAbs(args[1])
	pass := func(from, to net.Conn) { _, _ = io.Copy(to, from); to.Close() }
	go func() {
		for near, err := listener.Accept(); err == nil; near, err = listener.Accept() {
			if far, err := socket.Dial(context.Background(), to); err != nil {
				near.Close()
			} else {
				go pass(near, far)
				go pass(far, near)
			}
		}
	}()
}

// cmdNotifications is "notifications FILE". It plays systemd, and saves the first notification.
func cmdNotifications(ts *testscript.TestScript, _ bool, args []string) {
	file := ts.MkAbs(args[0])
	ts.Check(os.WriteFile(file, nil, 0o600))
	dir, err := os.MkdirTemp("/tmp", "notify") // The script's own directory may be too deep for a socket.
	ts.Check(err)
	conn, err := net.ListenPacket("unixgram", dir+"/s")
	ts.Check(err)
	ts.Defer(func() { _, _ = conn.Close(), os.RemoveAll(dir) })
	ts.Setenv("NOTIFY_SOCKET", dir+"/s")
	go func() {
		state := make([]byte, 64)
		n, _, _ := conn.ReadFrom(state)
		_ = os.WriteFile(file, state[:n], 0o600)
	}()
}
