package lab

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pcepcon/pcepcon/tree/topology"
)

func TestMistakesInALabFile(t *testing.T) {
	lsp := func(fields string) string { return "lsps:\n  - {name: a, router: ams, " + fields + "}\n" }
	for text, want := range map[string]string{
		"version: 2":               "needs a newer pcepcon",
		"\nroutrs: [ams]":          "lab file:2: unknown key",
		"topology: nowhere.yaml":   "nowhere.yaml",
		"routers:\n - ams\n - AMS": "lab file:3: router AMS is listed twice",
		"routers: [amz]":           "ams",
		"routers: [{msd: 3}]":      "needs the name",
		"routers:\n - name: ams\n   capabilities: {p2mp_updat: no}":               "lab file:3: unknown key",
		"defaults: {state_timeout: 1s}":                                           "cannot be shorter",
		"defaults: {name: ams}":                                                   "belong to one router",
		"defaults: {numbers: {preset: x}}":                                        "unknown preset",
		lsp(""):                                                                   "lab file:2: LSP \"a\": it needs either 'leaves'",
		lsp("to: vie=fra,vie"):                                                    "unknown key",
		lsp(`to: "vie=fra,vie"`):                                                  "no link leads from fra to vie",
		lsp("to: ams"):                                                            "the root itself",
		lsp("leaves: [lon, lon]"):                                                 "lon is named twice",
		lsp(`leaves: [lon, "2001:db8::3"]`):                                       "address family",
		lsp("leaves: [10.0.0.9-10.0.0.1]"):                                        "not a range",
		lsp("leaves: [lon], setup: sr"):                                           "RSVP-TE only",
		lsp("to: lon, bandwidth: 1T"):                                             "too little bandwidth",
		lsp("to: lon, setup_priority: 9"):                                         "setup priority 9",
		lsp("to: lon") + "  - {name: a, router: ams, to: par}":                    "lab file:3: LSP \"a\": ams has another",
		lsp("to: lon") + "groups: [{id: 1, members: [b]}]":                        "lab file:3: group 1: member \"b\"",
		lsp("to: lon, setup: ldp"):                                                "is not rsvp, sr or srv6",
		lsp("to: lon, color: 5"):                                                  "a color needs setup sr",
		lsp("to: lon, passive: true, initiated: true"):                            "both passive and initiated",
		lsp("to: lon, binding_sid: 3"):                                            "binding_sid must be a label from 16",
		lsp("to: 10.9.0.1-10.9.0.2"):                                              "'to' takes one destination",
		lsp("to: 10.9.0.1, setup: sr"):                                            "so give its segments",
		lsp("to: lon") + "groups: [{id: 1, members: [a], shortest: [b]}]":         "which is not a member",
		lsp("to: lon") + "groups: [{id: 1, members: [a]}, {id: 1, members: [a]}]": "another group with that id",
		"defaults: {max_message: 10}":                                             "max_message must be from",
		"defaults: {max_leaves: -1}":                                              "a limit cannot be negative",
		"timeline: [{do: fail-link}]":                                             "needs a link",
		"timeline: [{do: restart}]":                                               "needs a router",
		"timeline: [{do: add-leaves, lsp: radio}]":                                "needs leaves",
		"timeline: [{do: dance}]":                                                 "the actions are add-leaves,",
		"groups: [{members: [radio]}]":                                            "needs an id",
		"timeline:\n - {at: 1s, do: fail-lnk}":                                    "lab file:2: unknown action \"fail-lnk\"; did you mean fail-link?",
		"timeline: [{do: fail-link, link: ams--vie}]":                             "ams and vie",
		"timeline: [{do: refuse, router: ams, error: x}]":                         "not an error code",
		"timeline: [{do: revoke}]":                                                "needs an lsp",
		"timeline: [{do: revoke, lsp: tv-sport}]":                                 "no LSP called \"tv-sport\"",
		"timeline: [{do: revoke, lsp: later, router: ams}]":                       "",
		"# nothing": "the file is empty",
	} {
		_, err := Parse([]byte(text))
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngot %v, want %q", text, err, want)
		}
	}
}

func TestEventsThatMakeNoSenseNow(t *testing.T) {
	l := newLab(t, oneRouter, Options{})
	for want, e := range map[string]Event{
		"no LSP called":    {Action: Revoke, LSP: "radio"},
		"not one of":       {Action: DropSession, Router: "lon"},
		"no PCE number 2":  {Action: DropSession, Router: "ams", PCE: 2},
		"already":          {Action: AddLeaves, LSP: "tv", Leaves: []string{"lon"}},
		"not a leaf":       {Action: PruneLeaves, LSP: "tv", Leaves: []string{"fra"}},
		"last leaf":        {Action: PruneLeaves, LSP: "local", Leaves: []string{"bru"}},
		"voice is not a":   {Action: AddLeaves, LSP: "voice", Leaves: []string{"fra"}},
		"no PCE that can":  {Action: Reoptimize, LSP: "local"},
		"never sent in fr": {Action: LoseFragment, LSP: "voice"},
	} {
		if err := l.Do(e); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestParallelLinksAndIslands(t *testing.T) {
	dir := t.TempDir()
	for name, text := range map[string]string{
		"net.yaml": "nodes: [{name: a}, {name: b}, {name: island}]\nlinks: [{a: a, b: b, metric: 1}, {a: a, b: b, metric: 5}]",
		"lab.yaml": "topology: net.yaml\nlsps: [{name: t, router: a, leaves: [b, island]}]",
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	l := must(New(must(Load(filepath.Join(dir, "lab.yaml"))), Options{}))
	for _, step := range []struct{ link, want string }{{"a--b#2", "up down"}, {"a--b#1", "down down"}} {
		do(t, l, Event{Action: FailLink, Link: step.link})
		if f := l.Snapshot()[0].LSPs[0].Leaves; f[0].Status+" "+f[1].Status != step.want || l.Links()[0].Down != (step.want == "down down") {
			t.Errorf("after %s: %v, %v", step.link, f, l.Links())
		}
	}
}

func FuzzLabFile(f *testing.F) {
	f.Add([]byte(oneRouter))
	f.Add(demoLSPs)
	f.Add([]byte("routers: [{name: ams, numbers: {s2ls_class: 200}}]\ntimeline: [{at: 1s, do: add-leaves, lsp: radio, leaves: [10.0.0.1-10.0.0.9]}]"))
	f.Fuzz(func(_ *testing.T, data []byte) {
		if strings.Contains(strings.ToLower(string(data)), "topo") {
			return // It would name a file to open.
		}
		if s, err := Parse(data); err == nil {
			l := must(New(s, Options{}))
			l.Listener()
			for _, e := range s.timeline {
				_ = l.Do(e.Event)
			}
			l.Snapshot()
		}
	})
}

func TestAnLSPHasOneNameHoweverItsAccentsAreSaved(t *testing.T) {
	s, err := Parse([]byte("routers: [ams]\nlsps: [{name: e\u0301, router: ams, to: lon}]\n" +
		"groups: [{id: 1, members: [\u00e9], shortest: [e\u0301]}]\ntimeline: [{at: 1s, do: revoke, lsp: e\u0301}]"))
	if err != nil || s.routers[0].startsWith[0].name != "\u00e9" {
		t.Errorf("got %+v, %v", s, err)
	}
}

func TestAnLSPThatIsShutDownStartsDown(t *testing.T) {
	l := newLab(t, "routers: [ams]\nlsps: [{name: tv, router: ams, shutdown: true, leaves: [lon]}]", Options{})
	if tv := l.Snapshot()[0].LSPs[0]; tv.Status != "down" || tv.Leaves[0].Status != "down" {
		t.Errorf("got %+v", tv)
	}
}

func TestEachDirectionOfALinkHasItsOwnCapacity(t *testing.T) {
	const text = "nodes: [{name: a}, {name: b}]\nlinks: [{a: a, b: b, bandwidth: 1G, reverse_bandwidth: 1M}]"
	network := must(topology.Parse("net.yaml", []byte(text)))
	for _, c := range []struct {
		from, to string
		fits     bool
	}{{"a", "b", true}, {"b", "a", false}} {
		_, err := build("lab", &file{LSPs: &[]lspEntry{{Name: "x", Router: c.from, To: c.to, Bandwidth: "20M"}}}, network)
		if (err == nil) != c.fits {
			t.Errorf("20M from %s to %s: got %v", c.from, c.to, err)
		}
	}
	if _, err := FromTopology(network); err != nil {
		t.Errorf("the LSPs that are made up do not fit: %v", err)
	}
}
