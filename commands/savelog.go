package commands

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/pcepcon/pcepcon/commands/internal/config"
	"github.com/pcepcon/pcepcon/commands/internal/control"
	"github.com/pcepcon/pcepcon/tui"
)

type saveLogCmd struct {
	File string `arg:"" predictor:"file" help:"The file to write, or - for standard output."`
}

func (c *saveLogCmd) Run(ctx context.Context, std *streams, client *control.Client) error {
	if c.File == "-" {
		if isTerminal(std.out) {
			return usagef("a capture is not text; name a file, or pipe it to 'pcepcon decode -'")
		}
		_, err := client.SaveLog(ctx, std.out)
		return err
	}
	var capture bytes.Buffer
	messages, err := client.SaveLog(ctx, &capture)
	if err != nil {
		return err
	}
	if err := replaceFile(c.File, capture.Bytes()); err != nil {
		return err
	}
	_, err = fmt.Fprintf(std.out, "wrote %d messages to %s\n", messages, inert(c.File))
	return err
}

func (c *saveLogCmd) inConsole() tui.Command { return tui.Command{SaveLog: config.ExpandHome(c.File)} }

// replaceFile writes a file whole or not at all. A device or a pipe is written to as it is.
func replaceFile(path string, data []byte) error {
	if info, err := os.Lstat(path); err == nil && !info.Mode().IsRegular() {
		return os.WriteFile(path, data, 0o600)
	}
	temp, err := os.CreateTemp(filepath.Dir(path), ".pcepcon-*")
	if err != nil {
		return &os.PathError{Op: "cannot write", Path: path, Err: errors.Unwrap(err)}
	}
	defer func() { _ = os.Remove(temp.Name()) }()
	_, err = temp.Write(data)
	if err := errors.Join(err, temp.Sync(), temp.Close()); err != nil {
		return err
	}
	return os.Rename(temp.Name(), path)
}
