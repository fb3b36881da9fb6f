package control

import (
	"bytes"
	"context"
	"fmt"
	"math/rand/v2"
	"net/http"
	"strings"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change"
)

func routes(s Services) http.Handler {
	mux := http.NewServeMux()
	refuse(mux, "", "the speaker, version "+s.Version+", does not know this request; use the same version at both ends")
	refuse(mux, "change/", "a replay cannot be changed")
	refuse(mux, "topology/", "a replay's topology cannot be changed")
	refuse(mux, "log/", "a replay has no log to save; its capture is the log")
	refuse(mux, "lab/", "only the demo has simulated links; use 'mark' to tell this PCE that a real one is down")

	about := info{Version: s.Version, Lab: s.Lab != nil, Run: fmt.Sprintf("%016x", rand.Uint64())}
	handle(mux, "info", func(context.Context, none) (info, error) { return about, nil })
	readerRoutes(mux, s.Reader)
	if s.Operator != nil {
		operatorRoutes(mux, s.Operator)
	}
	if s.Topology != nil {
		handle(mux, "topology/mark", noResult(s.Topology.Mark))
		handle(mux, "topology/reload", noArgument(s.Topology.Reload))
	}
	if s.Live != nil {
		handle(mux, "topology/forget", noArgument(s.Live.Forget))
		handle(mux, "topology/file", noArgument(s.Live.TopologyFile))
	}
	if s.Lab != nil {
		handle(mux, "lab/links", noArgument(s.Lab.Links))
		handle(mux, "lab/set-link", noResult(func(ctx context.Context, l linkChange) error {
			return s.Lab.SetLink(ctx, l.A, l.B, l.Up)
		}))
	}
	if s.Log != nil {
		handle(mux, "log/save", func(ctx context.Context, _ none) (savedLog, error) {
			var capture bytes.Buffer
			messages, err := s.Log.SaveLog(ctx, &capture)
			return savedLog{messages, capture.Bytes()}, err
		})
	}
	return mux
}

func readerRoutes(mux *http.ServeMux, r lspview.Reader) {
	handle(mux, "wait", r.Wait)
	handle(mux, "summary", noArgument(r.Summary))
	handle(mux, "sessions", r.Sessions)
	handle(mux, "session", r.Session)
	handle(mux, "refusals", r.Refusals)
	handle(mux, "lsps", r.LSPs)
	if store, ok := r.(lspStreamer); ok {
		route(mux, streamRoute, streamLSPs(store))
	}
	handle(mux, "lsp", r.LSP)
	handle(mux, "tree", r.Tree)
	handle(mux, "branch", r.Branch)
	handle(mux, "groups", r.Groups)
	handle(mux, "group", r.Group)
	handle(mux, "requests", r.Requests)
	handle(mux, "request", r.Request)
	handle(mux, "messages", r.Messages)
	handle(mux, "message", r.Message)
	handle(mux, "history", r.History)
	handle(mux, "events", r.Events)
	handle(mux, "nodes", r.Nodes)
	handle(mux, "links", r.Links)
	handle(mux, "impact", r.Impact)
	if risks, ok := r.(lspview.RiskReader); ok {
		handle(mux, "risks", risks.Risks)
	}
	handle(mux, "why", r.Why)
	handle(mux, "problems", r.Problems)
	handle(mux, "export", r.Export)
	handle(mux, "complete", r.Complete)
	if mapper, ok := r.(lspview.MapReader); ok {
		handle(mux, "map", mapper.Map)
	}
}

func operatorRoutes(mux *http.ServeMux, o change.Operator) {
	handle(mux, "change/plan", o.Plan)
	handle(mux, "change/send", o.Send)
	handle(mux, "change/outcome", o.Outcome)
	handle(mux, "change/journal", o.Journal)
	handle(mux, "change/proposals", o.Proposals)
	handle(mux, "change/dismiss", noResult(o.Dismiss))
}

// refuse answers the routes below prefix that nothing more exact serves.
func refuse(mux *http.ServeMux, prefix, reason string) {
	pattern := "/"
	if strings.HasSuffix(prefix, "/") {
		pattern = routePrefix + prefix
	}
	mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
		if r.Method != http.MethodPost {
			reply(w, http.StatusMethodNotAllowed, failure{Error: "every route takes POST"})
			return
		}
		reply(w, http.StatusNotFound, failure{Error: reason})
	})
}

func noArgument[Out any](method func(context.Context) (Out, error)) func(context.Context, none) (Out, error) {
	return func(ctx context.Context, _ none) (Out, error) { return method(ctx) }
}

func noResult[In any](method func(context.Context, In) error) func(context.Context, In) (none, error) {
	return func(ctx context.Context, in In) (none, error) { return none{}, method(ctx, in) }
}
