package tui

import (
	"context"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/views/styled"
)

// model is the whole console.
type model struct {
	Options
	ctx     context.Context
	theme   *styled.Theme
	actions []section
	size    size

	tabs          []page
	otherTopology page // the list that the Topology tab is not showing
	tab           int
	stack         []page   // opened from the tab, the last on top
	dialogs       []dialog // over the page, the last on top
	prompt        *prompt  // in place of the footer
	history       []string // of the command bar
	historyLost   bool     // its file cannot be written
	pageHints     pageHints

	status  status
	changes int // counts the changes seen, so that feeds can tell they are behind
	notice  notice
	// lastChangeAt is when this console last sent a change.
	lastChangeAt time.Time
	tour         *tour
	ticking      time.Duration // the interval of the redraw that is due

	// Keys typed ahead of the data they act on wait in held, in order.
	held     []tea.KeyMsg
	heldAt   time.Time
	awaiting int                // commands that the next key must wait for
	planning context.CancelFunc // set while a plan is being made
	touched  int                // counts keys and clicks
}

type size struct{ width, height int }

var (
	tabNames      = []string{"Sessions", "LSPs", "Groups", "Messages", "Requests", "Problems", "Topology"}
	shortTabNames = []string{"Sess", "LSPs", "Groups", "Msgs", "Reqs", "Probs", "Topo"}
)

const (
	sessionsTab = iota
	lspsTab
	groupsTab
	messagesTab
	requestsTab
	problemsTab
	topologyTab
)

func newModel(ctx context.Context, o Options, theme *styled.Theme) *model {
	m := &model{Options: o, ctx: ctx, theme: theme, actions: actionTable()}
	m.tabs = []page{
		m.sessionsPage(), m.lspsPage(""), m.groupsPage(), m.messagesPage(lspview.Key{}, "Messages"),
		m.requestsPage(), m.problemsPage(), m.linksPage(),
	}
	m.otherTopology = m.nodesPage()
	m.status.start = m.readStatus
	m.status.router.start = m.readRouter
	if o.Lab != nil {
		m.tab = lspsTab
	}
	return m
}

func (m *model) Init() tea.Cmd { return tea.Batch(m.watch(0, 0), m.pump(), m.loadHistory()) }

func (m *model) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	var cmd tea.Cmd
	switch msg := msg.(type) {
	case tea.WindowSizeMsg:
		m.size = size{msg.Width, msg.Height}
		if msg.Width == 0 || msg.Height == 0 { // a serial line does not know its size
			m.size = size{80, 24}
		}
	case tea.KeyMsg:
		if msg.Type == tea.KeyCtrlC {
			return m, tea.Quit
		}
		m.hold(msg)
	case tea.MouseMsg:
		cmd = m.mouse(msg)
	case tea.ResumeMsg:
		if !m.NoMouse {
			cmd = tea.EnableMouseCellMotion
		}
	case step:
		cmd = msg()
	default:
		cmd = m.forwardToForms(msg)
	}
	m.fit()
	return m, tea.Batch(cmd, m.releaseKeys(), m.pump(), m.tick())
}

// fit lays out what is on top for the room that it has now.
func (m *model) fit() {
	if m.tooSmall() {
		return
	}
	body := m.bodySize()
	m.page().fit(body, m.now())
	m.chooseHints()
	if d := m.dialog(); d != nil {
		d.fit(body)
	}
}

// pump starts the reads that the visible parts are waiting for.
func (m *model) pump() tea.Cmd {
	cmds := []tea.Cmd{m.status.pump(m)}
	if !m.tooSmall() {
		m.followRouter()
		for _, f := range append(m.page().feeds(), &m.status.router) {
			cmds = append(cmds, f.pump(m))
		}
	}
	return tea.Batch(cmds...)
}

// tick redraws, without reading anything, so that ages and notices keep time.
func (m *model) tick() tea.Cmd {
	interval := time.Second
	if m.status.RequestsPending > 0 && m.Replay == nil && m.status.cutOff == nil {
		interval = 100 * time.Millisecond
	}
	if m.ticking != 0 && m.ticking <= interval {
		return nil
	}
	m.ticking = interval
	return m.after(interval, func() tea.Cmd {
		if m.ticking == interval {
			m.ticking = 0
		}
		return nil
	})
}
