package form

import (
	"cmp"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/huh"

	"github.com/pcepcon/pcepcon/pcepclient/change"
)

// field is one line of a form.
type field struct {
	label, hint string
	// Enter visits every main field. A required one needs text or a fallback.
	main, required bool
	// picked says that the map has filled it in, so that enter passes it by.
	picked bool
	// fallback is the value of the field while it is empty. placeholder only
	// says what will happen then.
	fallback, placeholder string
	text                  string

	check func(text string) error
	fill  func(intent *change.Intent, text string)
	// choices are what the last word completes to. Words end at any of breaks.
	choices func() []string
	breaks  string
	// paste, if set, turns pasted text into what is typed after the present text.
	// leftOut is what it last had to say of that.
	paste   func(before, text string) (typed, leftOut string, err error)
	leftOut string
	// tally, if set, sums up a value that is in order.
	tally func(text string) string
	// preset, if set, gives the text that the field starts with. It is asked
	// again once the names are known, unless something has been typed.
	preset func() string

	input *huh.Input
}

func (f *field) open(theme *huh.Theme) {
	if f.preset != nil {
		f.text = f.preset()
	}
	f.input = huh.NewInput().Prompt("").Placeholder(f.whileEmpty()).Value(&f.text)
	f.input.WithTheme(theme)
}

// whileEmpty is in brackets, so that without colour it is not taken for typed text.
func (f *field) whileEmpty() string {
	if text := cmp.Or(f.fallback, f.placeholder); text != "" {
		return "(" + text + ")"
	}
	return ""
}

func (f *field) set(text string) {
	f.text = text
	f.input.Value(&f.text).Update(tea.KeyMsg{Type: tea.KeyEnd})
}

// putCursor moves the cursor to a byte of the text. The input has no way to say
// that but to type up to there.
func (f *field) putCursor(at int) {
	head, tail := f.text[:at], f.text[at:]
	f.set("")
	f.set(tail)
	f.input.Update(tea.KeyMsg{Type: tea.KeyHome})
	f.input.Update(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune(head), Paste: true})
}

func (f *field) value() string { return cmp.Or(strings.TrimSpace(f.text), f.fallback) }

func (f *field) fault() error {
	if f.value() == "" || f.check == nil {
		return nil
	}
	return f.check(f.value())
}

// edit drops the input's command, which would only make the cursor blink and so
// keep an idle console drawing.
func (f *field) edit(key tea.KeyMsg) error {
	if key.Paste && f.paste != nil {
		text, leftOut, err := f.paste(f.text, string(key.Runes))
		if err != nil {
			return err
		}
		key.Runes, f.leftOut = []rune(text), leftOut
	}
	f.preset = nil
	f.input.Update(key)
	if f.text == "" && !key.Paste {
		f.leftOut = ""
	}
	return nil
}

func (f *field) lastWord() string { return f.text[strings.LastIndexAny(f.text, f.breaks)+1:] }

// matches returns the choices that start with the last word.
func (f *field) matches() []string {
	if f.choices == nil {
		return nil
	}
	return startingWith(f.lastWord(), f.choices())
}

func startingWith(word string, choices []string) (found []string) {
	word = strings.ToLower(word)
	for _, choice := range choices {
		if strings.HasPrefix(strings.ToLower(choice), word) {
			found = append(found, choice)
		}
	}
	return found
}

// complete extends the last word as far as its matches agree. It reports whether
// the word was unfinished, in which case the focus stays.
func (f *field) complete() bool {
	word, found := f.lastWord(), f.matches()
	if word == "" || len(found) == 0 || slices.Contains(found, word) {
		return false
	}
	agreed := CommonPrefix(found)
	if len(agreed) < len(word) || agreed == word {
		return f.fault() != nil
	}
	f.set(strings.TrimSuffix(f.text, word) + agreed)
	return true
}

// CommonPrefix is how all the texts start. There must be at least one.
func CommonPrefix(texts []string) string {
	common := []rune(texts[0])
	for _, text := range texts {
		for !strings.HasPrefix(text, string(common)) {
			common = common[:len(common)-1]
		}
	}
	return string(common)
}
