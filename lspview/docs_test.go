package lspview

import (
	"os"
	"strings"
	"testing"
)

func TestManualListsEveryFilterKey(t *testing.T) {
	manual := strings.ToLower(string(must(os.ReadFile("../docs/troubleshooting.md"))))
	for list := range must(listRig(t).countAll(Window{}, "")) {
		_, row, _ := strings.Cut(manual, "\n| "+string(list)+" | `"+FilterKeys(list)[0])
		row, _, _ = strings.Cut(row, "\n")
		equal(t, strings.Fields(strings.NewReplacer("`", "", "|", "").Replace(row)), FilterKeys(list)[1:])
	}
}
