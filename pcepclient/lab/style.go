package lab

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
)

// A style holds the choices that the RFCs leave to a router. The zero value of
// each field is what a router does by default; for a choice that is the first
// word of its tag.
type style struct {
	// How an RSVP-TE LSP, and a tree, takes a new path or bandwidth. In place, it keeps
	// its LSP-ID and signals only the leaves that change.
	LSPChange  choice `yaml:"lsp_change" choices:"make-before-break break-before-make in-place"`
	TreeChange choice `yaml:"tree_change" choices:"in-place make-before-break break-before-make"`
	// Leaves are added and pruned in place, whatever TreeChange says.
	GraftInPlace bool `yaml:"graft_in_place"`
	// An update that RSVP would reject is refused at once, or is signalled and fails. A
	// make-before-break is then abandoned, as it is when a link fails under it. With
	// partly-up, the new instance takes the traffic if any of its leaves comes up.
	BadPath choice `yaml:"bad_path" choices:"refuse abandon partly-up"`
	// The status of a path while it is signalled. lsp-id-0 is down, with LSP-ID 0 for a
	// new instance. none reports only the result.
	Progress choice `yaml:"progress" choices:"going-up down lsp-id-0 none"`
	// An active LSP is reported up, and then active once it has the traffic.
	UpThenActive bool `yaml:"up_then_active"`

	// A bad update gets a report with an error code, or a PCErr. revoke reports, and then
	// takes the delegation back.
	FailedUpdate choice `yaml:"failed_update" choices:"report pcerr revoke"`
	// What becomes of a point-to-point LSP when the PCE says that it has no path.
	EmptyERO choice `yaml:"empty_ero" choices:"keep tear-down revoke"`
	// A bandwidth or LSPA that an update leaves out is reset to the configuration, or kept.
	MissingAttributes choice `yaml:"missing_attributes" choices:"reset keep"`
	IgnoreAdmin       bool   `yaml:"ignore_admin"`    // the A flag of an update
	SkipSuperseded    bool   `yaml:"skip_superseded"` // carry out only the last of the waiting updates

	// once gives the name only in a session's first report of the LSP, and in a sync. Groups
	// and attributes are also given when they change, and groups for a new instance.
	Name   choice `yaml:"name" choices:"always once"`
	Groups choice `yaml:"groups" choices:"always once"`
	// twice gives the values in use, and then the constraints with the P flag. actual gives
	// only the actual bandwidth beside an RRO.
	Attributes choice `yaml:"attributes" choices:"always once twice actual"`
	// The SRP-ID is in the first answer, or is repeated in later ones. always is like first,
	// but all other reports have SRP-ID 0.
	SRP choice `yaml:"srp" choices:"first repeat always"`
	// A removal repeats the whole LSP, or is bare of paths and attributes. A deletion can
	// also have all-zero identifiers, or follow a going-down report.
	Removal choice `yaml:"removal" choices:"whole bare all-zero going-down"`
	// early-marker reports half the LSPs after the end-of-sync marker, and needs db_version
	// off. with-removed also reports the removed LSPs, with the R flag.
	Sync         choice `yaml:"sync" choices:"plain early-marker with-removed"`
	Cost         bool   `yaml:"cost"`           // the actual bandwidth and IGP cost precede the RRO
	NoErrorCodes bool   `yaml:"no_error_codes"` // no LSP-ERROR-CODE when a path goes down
	Batch        bool   `yaml:"batch"`          // reports of one moment share a PCRpt
	Renumber     bool   `yaml:"renumber"`       // LSPs swap PLSP-IDs between sessions

	// Which leaves a report lists. A sync always lists all.
	Leaves choice `yaml:"leaves" choices:"changed all one-by-one"`
	// A pruned leaf has leaf type 2 and this status. With absent, the answer lists the others.
	Pruned choice `yaml:"pruned" choices:"down up absent"`
	// Before the actual paths come END-POINTS and S2LS, only S2LS, or neither. per-leaf
	// gives each leaf its own END-POINTS.
	EndPoints choice `yaml:"end_points" choices:"repeated once once-no-s2ls per-leaf"`
	Added     choice `yaml:"added" choices:"new old"` // a new leaf has leaf type 1, or that of the old ones

	// How the RRO names a hop: as the ERO did, by router ID, by incoming interface, or by
	// node ID and interface in either order (RFC 4561).
	RRO             choice `yaml:"rro" choices:"as-signalled router-ids interfaces both both-reversed none"`
	Labels          bool   `yaml:"labels"`            // a label follows each hop
	BranchRouterIDs bool   `yaml:"branch_router_ids"` // an SRRO starts at its branch node's router ID
}

// A choice is one of the words in its field's choices tag, or empty for the first.
type choice string

const (
	inPlace         choice = "in-place"
	makeBeforeBreak choice = "make-before-break"
	breakBeforeMake choice = "break-before-make"

	abandonInstance choice = "abandon"
	partlyUp        choice = "partly-up"

	asDown    choice = "down"
	asUp      choice = "up"
	asOld     choice = "old"
	lspIDZero choice = "lsp-id-0"
	none      choice = "none"

	byPCErr  choice = "pcerr"
	byRevoke choice = "revoke"
	tearDown choice = "tear-down"
	keep     choice = "keep"

	always     choice = "always"
	once       choice = "once"
	twice      choice = "twice"
	actualOnly choice = "actual"
	repeat     choice = "repeat"

	bare      choice = "bare"
	allZero   choice = "all-zero"
	goingDown choice = "going-down"

	earlyMarker choice = "early-marker"
	withRemoved choice = "with-removed"

	allLeaves  choice = "all"
	oneByOne   choice = "one-by-one"
	absent     choice = "absent"
	onceNoS2LS choice = "once-no-s2ls"
	perLeaf    choice = "per-leaf"

	routerIDs    choice = "router-ids"
	interfaces   choice = "interfaces"
	both         choice = "both"
	bothReversed choice = "both-reversed"
)

// check refuses a word that is not among its field's choices.
func (s *style) check() error {
	for field, value := range reflect.ValueOf(s).Elem().Fields() {
		if chosen, isChoice := value.Interface().(choice); isChoice && chosen != "" {
			if err := oneOf("style: "+field.Tag.Get("yaml"), string(chosen), strings.Fields(field.Tag.Get("choices"))); err != nil {
				return err
			}
		}
	}
	return nil
}

func oneOf(key, word string, choices []string) error {
	if slices.Contains(choices, word) {
		return nil
	}
	return fmt.Errorf("%s cannot be %q; the choices are %s", key, word, strings.Join(choices, ", "))
}

// UnmarshalText takes a choice in any letter case, with underscores or spaces for its hyphens.
func (c *choice) UnmarshalText(text []byte) error {
	*c = choice(strings.NewReplacer("_", "-", " ", "-").Replace(strings.ToLower(string(text))))
	return nil
}

// triesBadPaths reports whether the router starts to signal a path that is going to fail.
func (s *style) triesBadPaths() bool { return s.BadPath == abandonInstance || s.BadPath == partlyUp }
