package model

import (
	"cmp"
	"fmt"
	"net/netip"
	"time"
)

// Window picks the part of a list that is wanted. The zero value is all of it.
type Window struct {
	Filter string `json:"filter,omitempty"` // See [CheckFilter].
	Sort   string `json:"sort,omitempty"`   // One of [SortKeys]; a leading "-" reverses it.
	Offset int    `json:"offset,omitempty"`
	Limit  int    `json:"limit,omitempty"` // Zero means no limit.

	// Anchor is the RowID of the row under a cursor. While that row is listed the
	// window starts Above rows before it, and otherwise at Offset. Either way it
	// is moved back as far as is needed to fill it.
	Anchor string `json:"anchor,omitempty"`
	Above  int    `json:"above,omitempty"`
	Tail   bool   `json:"tail,omitempty"` // The last Limit rows, whatever Offset and Anchor say.

	// NoWait is for a screen. In a large network it takes the last diagnosis, and starts a
	// new one in the background. [Page] then says so, and Wait returns when there is more.
	NoWait bool `json:"no_wait,omitempty"`
}

// Page is the part of a list that a [Window] picked.
type Page[Row any] struct {
	Rows    []Row `json:"rows"`
	Offset  int   `json:"offset"`  // The position of Rows[0] among those matched.
	Anchor  int   `json:"anchor"`  // The anchor's position among those matched, or -1.
	Matched int   `json:"matched"` // Rows that pass the filter.
	Total   int   `json:"total"`

	// These two are set only for [Window.NoWait].
	AsOf    time.Time `json:"as_of,omitzero"`    // When the diagnosis was made, if the network has changed since.
	Pending bool      `json:"pending,omitempty"` // The first diagnosis is under way, so rows may be missing.
}

// List names a list, for [CheckFilter], [FilterKeys] and [SortKeys].
type List string

const (
	ListSessions List = "sessions"
	ListRefusals List = "refusals"
	ListLSPs     List = "lsps"
	ListLeaves   List = "leaves" // The rows of a drawn tree.
	ListGroups   List = "groups"
	ListRequests List = "requests"
	ListMessages List = "messages"
	ListNodes    List = "nodes"
	ListLinks    List = "links"
	ListRisks    List = "risks"
	ListProblems List = "problems"
)

// LSPQuery asks for one LSP, by default with all its leaves.
type LSPQuery struct {
	Ref
	NoLeaves bool         `json:"no_leaves,omitempty"`
	Only     []netip.Addr `json:"only,omitempty"` // Just these leaves, as far as the tree has them.
}

// RequestQuery asks for one request.
type RequestQuery struct {
	ID   RequestID `json:"id"`
	Wait bool      `json:"wait,omitempty"` // Until it is [Request.Settled], which its timeout bounds.
}

// MessagesQuery asks for a part of the log, oldest first. The filter takes
// pcc:, type:, lsp: and srp: among others.
type MessagesQuery struct {
	Window
	LSP Key  `json:"lsp,omitzero"`  // Only messages about this LSP; with PLSP-ID 0, of this router.
	Raw bool `json:"raw,omitempty"` // With their bytes.
}

// CompleteQuery asks for the names that start with Prefix, in order.
type CompleteQuery struct {
	Kind   NameKind `json:"kind"`
	Prefix string   `json:"prefix,omitempty"`
	LSP    Ref      `json:"lsp,omitzero"`    // The tree, for NameLeaf.
	Limit  int      `json:"limit,omitempty"` // Zero means 100.
}

// NameKind is a kind of name that can be completed.
type NameKind string

const (
	NameLSP    NameKind = "lsp"
	NameTree   NameKind = "tree"
	NameRouter NameKind = "router"
	NameNode   NameKind = "node"
	NameLeaf   NameKind = "leaf"
	NameGroup  NameKind = "group"
)

// QueryError says why a query has no answer. It survives JSON, and errors.Is
// matches it with [ErrNotFound], [ErrAmbiguous] or [ErrBadQuery].
type QueryError struct {
	Code string `json:"code"`
	Text string `json:"error"`
}

// The kinds of [QueryError].
var (
	ErrNotFound  = &QueryError{Code: "not-found", Text: "not found"}
	ErrAmbiguous = &QueryError{Code: "ambiguous", Text: "ambiguous name"}
	ErrBadQuery  = &QueryError{Code: "bad-query", Text: "bad query"}
)

func (e *QueryError) Error() string { return e.Text }

func (e *QueryError) Is(target error) bool {
	kind, ok := target.(*QueryError)
	return ok && kind.Code == e.Code
}

// Format is a format of export.
type Format string

const (
	FormatText Format = "text"
	FormatJSON Format = "json"
	FormatDOT  Format = "dot"
)

// ExportQuery asks for a group, or else an LSP, as a document.
type ExportQuery struct {
	LSP    Ref    `json:"lsp,omitzero"`
	Group  string `json:"group,omitempty"`
	Format Format `json:"format"`
	ASCII  bool   `json:"ascii,omitempty"`
}

// PositiveOr gives a query's limit its default.
func PositiveOr(n, otherwise int) int { return cmp.Or(max(n, 0), otherwise) }

// Errorf returns a [QueryError] of the same kind as one of those above, with its own text.
func Errorf(kind *QueryError, format string, args ...any) error {
	return &QueryError{Code: kind.Code, Text: Inert(fmt.Sprintf(format, args...))}
}
