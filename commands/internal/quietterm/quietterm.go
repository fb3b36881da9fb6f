// Package quietterm keeps Bubble Tea from querying the terminal while the program starts.
//
// Bubble Tea v1 asks for the background colour in its init function and waits five seconds
// for a terminal that never answers, whichever subcommand is run. It skips the question when
// TERM is "dumb". Go initialises packages in the order of their import paths as soon as their
// own imports are ready, so this one runs first for as long as it imports nothing but os.
package quietterm

import "os"

var term, termWasSet = os.LookupEnv("TERM")

func init() {
	_ = os.Setenv("TERM", "dumb")
}

// Restore gives TERM the value that the program was started with.
func Restore() {
	if termWasSet {
		_ = os.Setenv("TERM", term)
	} else {
		_ = os.Unsetenv("TERM")
	}
}
