// Package tui is the console: focus, keys, the command bar and the dialogs.
package tui

import (
	"context"
	"errors"
)

// Run shows the console on the terminal until the operator quits or ctx ends.
func Run(context.Context, Options) error { return errors.New("the console is not built yet") }
