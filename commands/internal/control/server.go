package control

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"slices"
	"sync"
	"time"
)

// Serve answers on listener until ctx ends, and closes it.
func Serve(ctx context.Context, listener net.Listener, services Services, log *slog.Logger) error {
	server := &http.Server{
		Handler:           routes(services),
		BaseContext:       func(net.Listener) context.Context { return ctx },
		ReadHeaderTimeout: maxSilence,
		IdleTimeout:       time.Minute,
		ErrorLog:          slog.NewLogLogger(log.Handler(), slog.LevelError),
	}
	defer context.AfterFunc(ctx, func() { _ = server.Close() })()
	if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return fmt.Errorf("control socket: %w", err)
	}
	return nil
}

// route serves the requests whose argument can be read.
func route[In any](mux *http.ServeMux, name string, serve func(http.ResponseWriter, *http.Request, In)) {
	mux.HandleFunc("POST "+routePrefix+name, func(w http.ResponseWriter, r *http.Request) {
		var in In
		if err := readRequest(w, r, &in); err != nil {
			reply(w, http.StatusBadRequest, failure{Error: "unreadable request: " + err.Error()})
			return
		}
		serve(w, r, in)
	})
}

func handle[In, Out any](mux *http.ServeMux, name string, method func(context.Context, In) (Out, error)) {
	route(mux, name, func(w http.ResponseWriter, r *http.Request, in In) {
		stop := heartbeat(w, r)
		defer stop() // if the method panics
		status, body := encode(method(r.Context(), in))
		stop()
		abortIfStopping(r)
		write(w, status, body)
	})
}

// abortIfStopping closes the connection of a speaker that is stopping, rather than send an error.
func abortIfStopping(r *http.Request) {
	if r.Context().Err() != nil {
		panic(http.ErrAbortHandler)
	}
}

func readRequest[In any](w http.ResponseWriter, r *http.Request, in *In) error {
	conn := http.NewResponseController(w)
	_ = conn.SetReadDeadline(time.Now().Add(4 * maxSilence))
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxRequestBytes))
	if err != nil {
		return err
	}
	_ = conn.SetReadDeadline(time.Time{})
	if len(body) == 0 {
		return nil
	}
	return json.Unmarshal(body, in)
}

// heartbeat owns w until stop returns.
func heartbeat(w http.ResponseWriter, r *http.Request) (stop func()) {
	if r.Header.Get(heartbeatHeader) == "" {
		return func() {}
	}
	answered := make(chan struct{})
	var beating sync.WaitGroup
	beating.Go(func() {
		ticker := time.NewTicker(heartbeatEvery)
		defer ticker.Stop()
		for {
			select {
			case <-answered:
				return
			case <-ticker.C:
				expectProgress(w)
				w.WriteHeader(http.StatusProcessing)
			}
		}
	})
	return sync.OnceFunc(func() {
		close(answered)
		beating.Wait()
	})
}

func encode[Out any](out Out, err error) (status int, body []byte) {
	if err == nil {
		body, err = json.Marshal(out)
	}
	if err != nil {
		body, _ = json.Marshal(failureOf(err))
		return http.StatusUnprocessableEntity, body
	}
	return http.StatusOK, body
}

func reply(w http.ResponseWriter, status int, f failure) {
	body, _ := json.Marshal(f)
	write(w, status, body)
}

// write gives a slow client all the time that it needs, and drops one that has stopped reading.
func write(w http.ResponseWriter, status int, body []byte) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	for chunk := range slices.Chunk(body, 32<<10) {
		expectProgress(w)
		if _, err := w.Write(chunk); err != nil {
			return
		}
	}
}

func expectProgress(w http.ResponseWriter) {
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(maxSilence))
}
