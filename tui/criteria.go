package tui

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/pcepcon/pcepcon/lspview"
)

// criteria narrow and order a list.
type criteria struct {
	// kind is empty for a short list that is filtered here, by its words.
	kind         lspview.List
	filter, sort string
	// given is the filter that the page was opened with, which esc goes back to.
	given string
	// changed tells the list. A new filter starts it from the top.
	changed func(fromTop bool)
}

// setFilter leaves the last good filter in place if this one is bad.
func (c *criteria) setFilter(filter string) error {
	if c.kind != "" {
		if err := lspview.CheckFilter(c.kind, filter); err != nil {
			return err
		}
	}
	filter = strings.TrimSpace(filter)
	if filter != c.filter {
		c.filter = filter
		c.changed(filter != "")
	}
	return nil
}

func (c *criteria) resetFilter() { _ = c.setFilter(c.given) } // it was good before

func (c *criteria) setSort(key string) {
	c.sort = key
	c.changed(false)
}

func (c *criteria) sortKeys() []string {
	if c == nil || c.kind == "" {
		return nil
	}
	return lspview.SortKeys(c.kind)
}

// nextSort steps through the keys, of which the first is the default.
func (c *criteria) nextSort() string {
	keys := c.sortKeys()
	return keys[(slices.Index(keys, strings.TrimPrefix(cmp.Or(c.sort, keys[0]), "-"))+1)%len(keys)]
}

func (c *criteria) reversedSort() string {
	if key, reversed := strings.CutPrefix(c.sort, "-"); reversed {
		return key
	}
	return "-" + cmp.Or(c.sort, c.sortKeys()[0])
}

const onlyOneOrder = "this list cannot be sorted"

func (c *criteria) sortBy(key string) error {
	keys := c.sortKeys()
	if len(keys) == 0 {
		return errors.New(onlyOneOrder)
	}
	if !slices.Contains(keys, strings.TrimPrefix(key, "-")) {
		return fmt.Errorf("sort by one of: %s", strings.Join(keys, ", "))
	}
	c.setSort(key)
	return nil
}

func (c *criteria) filterPrompt() *prompt {
	hint := "Words that must all match; ! inverts."
	if c.kind != "" {
		hint = "Words, ! to invert, or " + strings.Join(lspview.FilterKeys(c.kind), " ")
	}
	return &prompt{label: "/", input: newInput(c.filter), hint: hint, changed: c.setFilter, cancel: c.resetFilter,
		accept: func(string) tea.Cmd { return nil }}
}

// fetchAll adapts a short list that comes all at once, and filters it as the store filters its own.
// Every word of the filter must be in the row's text, and a leading ! inverts it.
func fetchAll[R any](fetch func(context.Context) ([]R, error), text func(R) string) func(context.Context, lspview.Window) (lspview.Page[R], error) {
	return func(ctx context.Context, w lspview.Window) (lspview.Page[R], error) {
		rows, err := fetch(ctx)
		filter, inverted := strings.CutPrefix(strings.ToLower(w.Filter), "!")
		kept := slices.DeleteFunc(slices.Clone(rows), func(r R) bool {
			haystack := strings.ToLower(text(r))
			misses := slices.ContainsFunc(strings.Fields(filter), func(word string) bool { return !strings.Contains(haystack, word) })
			return filter != "" && misses != inverted
		})
		return lspview.Page[R]{Rows: kept, Matched: len(kept), Total: len(rows)}, err
	}
}
