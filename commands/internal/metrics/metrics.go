// Package metrics serves a speaker's counts to Prometheus. No series is about one LSP,
// so their number grows only with the routers.
package metrics

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient"
)

// summaryCounts are the numbers of "show summary", under their JSON keys.
var summaryCounts = []struct {
	name, help string
	of         func(lspview.Summary) int
}{
	{"sessions", "Sessions that are up.", func(s lspview.Summary) int { return s.Sessions }},
	{"synced", "Sessions that are up and synchronised.", func(s lspview.Summary) int { return s.Synced }},
	{"sessions_down", "Routers whose session is down.", func(s lspview.Summary) int { return s.SessionsDown }},
	{"refused", "Connections refused since the start.", func(s lspview.Summary) int { return s.Refused }},
	{"feeds_up", "BGP-LS sessions that are up.", func(s lspview.Summary) int { return s.FeedsUp }},
	{"feeds_down", "BGP-LS sessions that are down.", func(s lspview.Summary) int { return s.FeedsDown }},
	{"lsps", "LSPs, trees included.", func(s lspview.Summary) int { return s.LSPs }},
	{"lsps_up", "LSPs that are up.", func(s lspview.Summary) int { return s.LSPsUp }},
	{"lsps_down", "LSPs that are down.", func(s lspview.Summary) int { return s.LSPsDown }},
	{"delegated", "LSPs delegated to this PCE.", func(s lspview.Summary) int { return s.Delegated }},
	{"stale", "LSPs that their router has not reported in its current session.", func(s lspview.Summary) int { return s.Stale }},
	{"trees", "P2MP trees.", func(s lspview.Summary) int { return s.Trees }},
	{"trees_delegated", "Trees delegated to this PCE.", func(s lspview.Summary) int { return s.TreesDelegated }},
	{"leaves", "Leaves of all trees.", func(s lspview.Summary) int { return s.Leaves }},
	{"leaves_down", "Leaves that are down.", func(s lspview.Summary) int { return s.LeavesDown }},
	{"groups", "Disjoint groups.", func(s lspview.Summary) int { return s.Groups }},
	{"groups_violated", "Disjoint groups that are violated.", func(s lspview.Summary) int { return s.GroupsViolated }},
	{"requests_pending", "Requests that await an answer.", func(s lspview.Summary) int { return s.RequestsPending }},
}

// A series that is there from the start lets increase() see its first event.
var (
	outcomes = []lspview.Outcome{
		lspview.OutcomeConfirmed, lspview.OutcomeDown, lspview.OutcomeDiffers, lspview.OutcomePartial,
		lspview.OutcomeRefused, lspview.OutcomeTimedOut, lspview.OutcomeLost, lspview.OutcomeNotSent,
	}
	driftKinds = []lspview.DriftKind{lspview.DriftMissing, lspview.DriftOrphan, lspview.DriftChanged, lspview.DriftRemoved, lspview.DriftUnchecked}
)

func describe(name, help string, labels ...string) *prometheus.Desc {
	return prometheus.NewDesc("pcepcon_"+name, help, labels, nil)
}

var (
	sessionUp     = describe("session_up", "1 if the router's session is up, else 0.", "pcc", "node")
	sessionSynced = describe("session_synced", "1 if the router's session is up and synchronised, else 0.", "pcc", "node")
	connects      = describe("session_connects_total", "Sessions established with the router.", "pcc", "node")
	requests      = describe("requests_total", "Requests that have had an outcome. A late answer counts as a second one.", "outcome")
	peerErrors    = describe("pcerrs_total", "Errors in PCErr messages, by Error-Type.", "direction", "type")
	drift         = describe("drift", "LSPs that differ from their intended state.", "kind")
)

// collector reads everything afresh at each scrape.
type collector struct {
	store   *lspview.Store
	speaker *pcepclient.Speaker
}

// Describe lists nothing, which makes this an unchecked collector: its routers come and go.
func (collector) Describe(chan<- *prometheus.Desc) {}

func (c collector) Collect(out chan<- prometheus.Metric) {
	gauge := func(desc *prometheus.Desc, value int, labels ...string) {
		out <- prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, float64(value), labels...)
	}
	counter := func(desc *prometheus.Desc, value uint64, labels ...string) {
		out <- prometheus.MustNewConstMetric(desc, prometheus.CounterValue, float64(value), labels...)
	}
	summary, summaryErr := c.store.Summary(context.Background())
	sessions, err := c.store.Sessions(context.Background(), lspview.Window{})
	if err := errors.Join(summaryErr, err); err != nil {
		out <- prometheus.NewInvalidMetric(sessionUp, err)
		return
	}
	for _, count := range summaryCounts {
		gauge(describe(count.name, count.help), count.of(summary))
	}
	for _, s := range sessions.Rows {
		if s.BGPLS != nil {
			continue
		}
		// A label must be UTF-8, and a PCC may hold a router's entity ID.
		pcc, node := lspview.Inert(string(s.PCC)), lspview.Inert(s.Node)
		gauge(sessionUp, oneIf(s.State == lspview.SessionUp), pcc, node)
		gauge(sessionSynced, oneIf(s.Synced), pcc, node)
		counter(connects, uint64(s.Connects), pcc, node)
	}
	byOutcome := c.store.RequestCounts()
	for _, outcome := range outcomes {
		counter(requests, byOutcome[outcome], string(outcome))
	}
	for kind, n := range c.speaker.ErrorCounts() {
		direction := "received"
		if kind.Sent {
			direction = "sent"
		}
		counter(peerErrors, n, direction, strconv.Itoa(int(kind.Type)))
	}
	byKind := map[lspview.DriftKind]int{}
	for _, d := range c.store.Drift() {
		byKind[d.Kind]++
	}
	for _, kind := range driftKinds {
		gauge(drift, byKind[kind], string(kind))
	}
}

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// Serve answers GET /metrics until ctx ends.
func Serve(ctx context.Context, listener net.Listener, store *lspview.Store, speaker *pcepclient.Speaker, log *slog.Logger) error {
	const mostAtOnce, timeout = 4, 30 * time.Second
	registry := prometheus.NewRegistry()
	//nolint:staticcheck // Package collectors only forwards to these two, and would bring in database/sql.
	registry.MustRegister(collector{store, speaker}, prometheus.NewGoCollector(), prometheus.NewProcessCollector(prometheus.ProcessCollectorOpts{}))
	routes := http.NewServeMux()
	routes.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{MaxRequestsInFlight: mostAtOnce}))
	server := &http.Server{Handler: routes, ReadTimeout: timeout, WriteTimeout: timeout, ErrorLog: slog.NewLogLogger(log.Handler(), slog.LevelWarn)}
	defer context.AfterFunc(ctx, func() { _ = server.Close() })()
	if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return fmt.Errorf("serving metrics: %w", err)
	}
	return nil
}
