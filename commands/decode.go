package commands

// captureCommands read PCEP bytes and need no speaker.
type captureCommands struct{}
