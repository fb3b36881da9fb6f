// Command pcepcon is a stateful PCE that an operator drives from a terminal.
package main

import (
	"os"

	"github.com/pcepcon/pcepcon/commands"
)

func main() {
	os.Exit(commands.Main())
}
