package tui

import (
	"os"
	"regexp"
	"strings"
	"testing"
	"time"
)

var codeSpan = regexp.MustCompile("`([^`]+)`")

// TestTheTutorialShowsWhatItSays types each row of the table in docs/lab.md.
func TestTheTutorialShowsWhatItSays(t *testing.T) {
	_, table, _ := strings.Cut(strings.ReplaceAll(string(must(os.ReadFile("../docs/lab.md"))), "\r", ""), "| And see |\n|---|---|---|\n")
	table, _, _ = strings.Cut(table, "\n\n")
	if table == "" {
		t.Fatal("docs/lab.md has no table of keys")
	}
	inDemo(t, func(d demo) {
		for row := range strings.Lines(table) {
			cells := strings.Split(row, "|")
			for _, span := range codeSpan.FindAllStringSubmatch(cells[2], -1) {
				if _, named := namedKeys["<"+span[1]+">"]; named {
					span[1] = "<" + span[1] + ">"
				}
				d.press(span[1]).pass(time.Second)
			}
			d.sees(regexp.QuoteMeta(codeSpan.FindStringSubmatch(cells[3])[1]))
		}
	})
}
