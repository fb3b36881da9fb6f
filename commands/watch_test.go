package commands

import (
	"os"
	"regexp"
	"testing"
)

func TestWatchTakesEveryKindOfEvent(t *testing.T) {
	source, err := os.ReadFile("../lspview/internal/model/event.go")
	kinds := regexp.MustCompile(`EventKind = "(.*?)"`).FindAllStringSubmatch(string(source), -1)
	if len(kinds) == 0 {
		t.Fatal("found no kinds of event:", err)
	}
	for _, kind := range kinds {
		if _, err := newParser(&grammar{}).Parse([]string{"watch", "--event", kind[1]}); err != nil {
			t.Error(err)
		}
	}
}
