package commands

// computeCommands work on a topology file and need no speaker.
type computeCommands struct{}
