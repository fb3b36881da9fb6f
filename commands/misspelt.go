package commands

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/alecthomas/kong"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/tree/textfile"
)

// mostCompared bounds the names that a misspelt one is compared with.
const mostCompared = 5000

// withNearestName adds a guess to an error that names an LSP or group which is not there.
func withNearestName(ctx context.Context, failure error, parsed *kong.Context) error {
	kinds := map[string]lspview.NameKind{"lsp": lspview.NameLSP, "group": lspview.NameGroup}
	for _, step := range parsed.Path {
		if step.Positional == nil || step.Positional.Target.Kind() != reflect.String {
			continue
		}
		kind, named := kinds[step.Positional.Tag.Get("predictor")]
		typed := step.Positional.Target.String()
		if !named || !strings.Contains(failure.Error(), typed) {
			continue
		}
		var names []string
		_, err := parsed.Call(func(reader lspview.Reader) (err error) {
			names, err = reader.Complete(ctx, lspview.CompleteQuery{Kind: kind, Limit: mostCompared})
			return err
		})
		if err != nil || len(names) == mostCompared || slices.Contains(names, typed) {
			continue
		}
		if nearest := textfile.Nearest(typed, names); nearest != "" {
			return fmt.Errorf("%w; did you mean %q?", failure, nearest)
		}
	}
	return failure
}
