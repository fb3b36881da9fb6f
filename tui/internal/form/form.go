// Package form asks the operator for a change. A form checks each field as it is
// typed, completes known names, and ends in the Intent that the shell would make.
//
// The fields are huh's. Moving between them is ours, because huh moves the focus
// in a command, and keys typed ahead of it land in the wrong field.
package form

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/views/styled"
)

// Context is what was selected when the form was opened.
type Context struct {
	Reader lspview.Reader
	Theme  *styled.Theme
	// PCC is the router that a new LSP starts from unless another is typed.
	PCC string
	// Picked are the nodes chosen on the map for a new tree's leaves, or for a new LSP to pass and end at.
	Picked []string
	LSP    lspview.LSP
	Leaves []netip.Addr
	// Group is a group's RowID, and GroupName what the operator calls it.
	Group, GroupName string
}

// Submitted says that the form is filled in. The Model keeps what was typed, so
// that it can be shown again.
type Submitted struct{ Intent change.Intent }

// Cancelled says that the operator left the form.
type Cancelled struct{}

// Model is an open form.
type Model struct {
	context Context
	layout
	known         *known
	focus         int
	refusal       error
	width, height int
}

// layout is what tells one kind of form from another.
type layout struct {
	title string
	// intent holds what the selection already says. The fields add the rest.
	intent change.Intent
	fields []*field
	// showPaths lists the present paths of the selection under the fields.
	showPaths bool
}

// New opens a form. Its Init must be run for names to be checked and completed.
func New(kind Kind, c Context) *Model {
	m := &Model{context: c, known: &known{}}
	m.layout = layouts[kind](c, m.known)
	theme := inputTheme(c.Theme)
	for _, f := range m.fields {
		f.open(theme)
	}
	m.fields[0].input.Focus()
	m.SetSize(80, 20)
	return m
}

// Init loads the names.
func (m *Model) Init() tea.Cmd {
	c := m.context
	return func() tea.Msg { return loaded{m, load(c)} }
}

type loaded struct {
	form  *Model
	known known
}

// SetError shows why the intent could not be planned, until the next edit.
func (m *Model) SetError(err error) { m.refusal = err }

// Update takes keys, and the message from Init.
func (m *Model) Update(msg tea.Msg) tea.Cmd {
	switch msg := msg.(type) {
	case loaded:
		if msg.form == m {
			*m.known = msg.known
			for _, f := range m.fields {
				if f.preset != nil {
					f.set(f.preset())
				}
			}
		}
	case tea.KeyMsg:
		return m.press(msg)
	}
	return nil
}

func (m *Model) press(key tea.KeyMsg) tea.Cmd {
	f := m.fields[m.focus]
	switch key.Type {
	case tea.KeyEsc:
		return func() tea.Msg { return Cancelled{} }
	case tea.KeyEnter:
		return m.enter()
	case tea.KeyTab:
		if !f.complete() {
			m.move(1)
		}
	case tea.KeyDown:
		m.move(1)
	case tea.KeyShiftTab, tea.KeyUp:
		m.move(-1)
	default:
		m.refusal = f.edit(key)
	}
	return nil
}

func (m *Model) move(by int) { m.focusOn((m.focus + by + len(m.fields)) % len(m.fields)) }

func (m *Model) focusOn(i int) {
	m.fields[m.focus].input.Blur()
	m.focus = i
	m.fields[i].input.Focus()
}

// enter walks through the main fields and submits after the last of them, so
// that the optional ones cost no keys.
func (m *Model) enter() tea.Cmd {
	if m.stopsAt(m.focus) {
		return nil
	}
	if m.mainFieldsFollow() {
		m.move(1)
		return nil
	}
	intent := m.intent
	for i, f := range m.fields {
		if m.stopsAt(i) {
			return nil
		}
		if text := f.value(); text != "" {
			f.fill(&intent, text)
		}
	}
	m.refusal = nil
	return func() tea.Msg { return Submitted{intent} }
}

func (m *Model) mainFieldsFollow() bool {
	return slices.ContainsFunc(m.fields[m.focus+1:], func(f *field) bool { return f.main && !f.picked })
}

// stopsAt puts the focus on a field that is wrong or missing, and says why.
func (m *Model) stopsAt(i int) bool {
	f := m.fields[i]
	err := f.fault()
	if f.required && f.value() == "" {
		err = errors.New(f.label + " is needed: " + f.hint)
	}
	m.refusal = err
	if err != nil {
		m.focusOn(i)
	}
	if fault, ok := errors.AsType[listFault](err); ok && fault.count >= longList {
		at := strings.Index(f.text, f.value()) + fault.end
		f.putCursor(at)
		advice := "it is before the cursor"
		if word := f.text[strings.LastIndexByte(f.text[:at], ' ')+1 : at]; len(splitLeaves(word)) == 1 {
			advice += "; ctrl+w deletes it"
		}
		m.refusal = fmt.Errorf("%w (%s)", err, advice)
	}
	return err != nil
}
