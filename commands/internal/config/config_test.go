package config

import (
	"encoding"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"
)

func write(t *testing.T, path, text string) string {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestLoadFindsTheFileInTheHome(t *testing.T) {
	home := t.TempDir()
	t.Setenv("HOME", home)
	t.Setenv("XDG_CONFIG_HOME", "relative, and so ignored")
	if c, err := Load(""); err != nil || c.Path != "" {
		t.Fatalf("with no file: %+v, %v", c, err)
	}
	dir := filepath.Join(home, ".config", "pcepcon")
	write(t, filepath.Join(dir, "config.yaml"), "\ufeffTopology: net.yaml\r\nstate-dir: ~/state\r\nlog: {level: warn}\r\ntimeouts: {request: 1m, sync: 2m}\r\n")
	c, err := Load("")
	if err != nil || c.Topology != filepath.Join(dir, "net.yaml") || c.StateDir != filepath.Join(home, "state") ||
		c.Log.Level != slog.LevelWarn || c.Timeouts.Request != time.Minute || c.Timeouts.Sync != 2*time.Minute {
		t.Fatalf("got %+v, %v", c, err)
	}
}

func TestKeyFilesMayBeInTheHome(t *testing.T) {
	home := t.TempDir()
	t.Setenv("HOME", home)
	c, err := Load(write(t, filepath.Join(home, "etc", "c.yaml"), "defaults: {md5_key_file: ~/key}\nrouters: [{address: 192.0.2.1, tls: {cert: ~/pce.pem, ca: ca.pem}}]"))
	if err != nil {
		t.Fatal(err)
	}
	if tls := c.Routers[0].TLS; c.Defaults.MD5KeyFile != filepath.Join(home, "key") || tls.Cert != filepath.Join(home, "pce.pem") || tls.CA != "ca.pem" {
		t.Errorf("got %q and %+v", c.Defaults.MD5KeyFile, tls)
	}
}

func TestEveryLimitTakesTheFormThatTheManualPrints(t *testing.T) {
	for field := range reflect.TypeFor[Limits]().Fields() {
		key, written, want := field.Tag.Get("yaml"), "10,000", int64(10_000)
		if strings.HasSuffix(key, "_bytes") {
			written, want = "64 MiB", 64<<20
		}
		c, err := Load(write(t, filepath.Join(t.TempDir(), "c.yaml"), "limits:\n  "+key+": "+written))
		if got := reflect.ValueOf(c.Limits).FieldByIndex(field.Index).Int(); err != nil || got != want {
			t.Errorf("%s: %s is %d, %v", key, written, got, err)
		}
	}
}

func TestMistakesNameTheirPlace(t *testing.T) {
	for text, want := range map[string]string{
		"\nlimits:\n  lps: 5":       `:3: unknown key "lps"`,
		"\nlisten: somewhere":       ":2:",
		"limits: {lsps: -1}":        ":1:",
		"limits: {log_bytes: lots}": "16MiB",
		"console: {theme: pink}":    "dark, light",
		"timeouts: {stale: -1s}":    "negative",
	} {
		if _, err := Load(write(t, filepath.Join(t.TempDir(), "c.yaml"), text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestValues(t *testing.T) {
	for _, c := range []struct {
		value      encoding.TextUnmarshaler
		text, want string
	}{
		{new(ListenAddress), "192.0.2.1", "192.0.2.1:4189"},
		{new(ListenAddress), "2001:db8::1", "[2001:db8::1]:4189"},
		{new(ListenAddress), "[::1]:0", "[::1]:0"},
		{new(ListenAddress), "localhost:5", "127.0.0.1:5"},
		{new(ListenAddress), ":4190", ":4190"},
		{new(ListenAddress), "4189", "refused"},
		{new(ListenAddress), "127.0.0.1:65536", "refused"},
		{new(Size), "64 MiB", "67108864"},
		{new(Size), "1.5kb", "1500"},
		{new(Size), "1 parsec", "refused"},
		{new(Size), "NaN", "refused"},
		{new(Count), "2_000_000", "2000000"},
		{new(Size), "1,500 MB", "refused"},
		{new(Count), "2,000,000", "2000000"},
		{new(Count), "1,5", "refused"},
		{new(Count), "0", "refused"},
	} {
		got := "refused"
		if c.value.UnmarshalText([]byte(c.text)) == nil {
			got = fmt.Sprint(reflect.ValueOf(c.value).Elem())
		}
		if got != c.want {
			t.Errorf("%T %q: got %s, want %s", c.value, c.text, got, c.want)
		}
	}
}

func TestShippedExamplesLoad(t *testing.T) {
	for _, name := range []string{"config.yaml", "config-draft.yaml"} {
		c, err := Load(filepath.Join("../../../docs/examples", name))
		if err != nil || len(c.Routers) == 0 {
			t.Fatalf("%s: %d routers, %v", name, len(c.Routers), err)
		}
		for _, router := range c.Routers {
			if router.Numbers == nil {
				continue
			}
			if translator, err := router.Numbers.Translator(); translator == nil {
				t.Errorf("%s: the numbers of %s change nothing: %v", name, router.Address, err)
			}
		}
	}
}

func TestEntriesInTheManualLoad(t *testing.T) {
	manual, err := os.ReadFile("../../../docs/routers.md")
	if err != nil {
		t.Fatal(err)
	}
	blocks := strings.Split(string(manual), "```yaml")[1:]
	if len(blocks) == 0 {
		t.Fatal("the page shows no configuration")
	}
	for _, block := range blocks {
		block, _, _ = strings.Cut(block, "```")
		if c, err := Load(write(t, filepath.Join(t.TempDir(), "c.yaml"), block)); err != nil || len(c.Routers) == 0 {
			t.Errorf("%v in:%s", err, block)
		}
	}
}

func TestEveryLimitAndTimeoutIsInTheManual(t *testing.T) {
	manual, err := os.ReadFile("../../../docs/configuration.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, section := range []reflect.Type{reflect.TypeFor[Limits](), reflect.TypeFor[Timeouts]()} {
		for _, field := range reflect.VisibleFields(section) {
			if key := field.Tag.Get("yaml"); !field.Anonymous && !strings.Contains(string(manual), "| `"+key+"`") {
				t.Errorf("docs/configuration.md has no row for %s", key)
			}
		}
	}
}
