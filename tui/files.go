package tui

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/views"
	"github.com/pcepcon/pcepcon/views/styled"
)

var unsafeInFileName = regexp.MustCompile(`[^A-Za-z0-9_]+`)

// fileStem makes a peer's name fit to be a file's.
func fileStem(name string) string {
	stem := strings.Trim(unsafeInFileName.ReplaceAllString(name, "-"), "-")
	if stem == "" {
		return "export"
	}
	return stem[:min(len(stem), 80)]
}

var exportFormats = map[string]lspview.Format{".json": lspview.FormatJSON, ".dot": lspview.FormatDOT, ".gv": lspview.FormatDOT}

// export asks for a file name, whose ending chooses the format.
func (m *model) export(name string, query lspview.ExportQuery) *prompt {
	reader, ending := m.Reader, ".txt"
	if query.Format == lspview.FormatJSON || query.Format == lspview.FormatDOT {
		ending = "." + string(query.Format)
	}
	query.ASCII = m.theme.ASCII
	return m.askFile(&prompt{
		label: "Export to: ", input: newInput(fileStem(name) + ending),
		complete: func(_ context.Context, text string) []string {
			stem := strings.TrimSuffix(text, filepath.Ext(text))
			return []string{stem + ".json", stem + ".dot", stem + ".txt"}
		},
	}, func(ctx context.Context, path string, w io.Writer) (string, error) {
		query := query
		if query.Format = exportFormats[strings.ToLower(filepath.Ext(path))]; query.Format == "" {
			query.Format = lspview.FormatText
		}
		text, err := reader.Export(ctx, query)
		if err == nil {
			_, err = io.WriteString(w, text)
		}
		return name + " as " + string(query.Format), err
	})
}

func (m *model) saveLog() *prompt {
	log := m.Log
	return m.askFile(&prompt{
		label: "Save the log to: ", input: newInput(m.now().Local().Format("pcepcon-20060102-150405.pcapng")),
		hint: "The file is pcapng, which Wireshark and pcepcon replay open.",
	}, func(ctx context.Context, _ string, w io.Writer) (string, error) {
		n, err := log.SaveLog(ctx, w)
		return words.Count(n, "message", "messages"), err
	})
}

// askFile has the prompt write to the file named in it. If that fails, the prompt
// comes back with the reason. Write says what it wrote.
func (m *model) askFile(p *prompt, write func(ctx context.Context, path string, w io.Writer) (string, error)) *prompt {
	p.accept = func(name string) tea.Cmd {
		m.say(styled.Pending.Text("◌ writing "+name), true)
		return call(m.ctx, func(ctx context.Context) (what string, err error) {
			path, err := createFile(name, func(path string, w io.Writer) (err error) {
				what, err = write(ctx, path, w)
				return err
			})
			return what + " to " + path, err
		}, func(what string, err error) tea.Cmd {
			if err == nil {
				return m.succeed("saved %s", what)
			}
			m.fail(err)
			if !m.typing() {
				m.prompt, p.problem = p, err
			}
			return nil
		})
	}
	return p
}

// createFile never replaces a file, and leaves none behind if writing fails.
func createFile(name string, write func(path string, w io.Writer) error) (path string, err error) {
	if name == "" {
		return "", errors.New("a file name is needed")
	}
	if rest, ok := strings.CutPrefix(name, "~/"); ok {
		home, err := os.UserHomeDir()
		if err != nil {
			return "", err
		}
		name = filepath.Join(home, rest)
	}
	if path, err = filepath.Abs(name); err != nil {
		return "", err
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if errors.Is(err, fs.ErrExist) {
		return "", fmt.Errorf("%s exists already; choose another name", path)
	}
	if err != nil {
		return "", err
	}
	if err := errors.Join(write(path, file), file.Close()); err != nil {
		return "", errors.Join(err, os.Remove(path))
	}
	return path, nil
}

func exportLSP(m *model, s selection) tea.Cmd {
	return m.openPrompt(m.export(views.LSPName(s.lsp.Name, s.lsp.PLSPID), lspview.ExportQuery{LSP: s.lsp.Ref()}))
}

func exportGroup(m *model, s selection) tea.Cmd {
	return m.openPrompt(m.export("group "+views.GroupName(s.group.Name, s.group.GroupKey), lspview.ExportQuery{Group: s.group.RowID()}))
}
