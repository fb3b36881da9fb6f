// Package control is the API on the control socket, and its client.
//
// Each method of the services is one route: POST /v1/NAME with its argument as JSON, answered by
// its result as JSON, or by status 422 and a failure. The client has the same methods, so a
// console works alike on its own speaker and on another process's. One route more streams the LSPs.
package control

import (
	"errors"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/pcepclient/controls"
)

const (
	routePrefix = "/v1/"

	// A request with this header is sent "102 Processing" for as long as it has no answer. That
	// tells a long wait from a frozen speaker, or from an SSH tunnel that has gone dead.
	heartbeatHeader = "Pcepcon-Heartbeat"
	heartbeatEvery  = 2 * time.Second
	// maxSilence is how long either end waits for the other to move a byte.
	maxSilence = 15 * time.Second

	maxRequestBytes = 128 << 20
)

// Services are what a speaker offers. Only Reader is needed.
type Services struct {
	Version  string
	Reader   lspview.Reader
	Operator change.Operator
	Topology controls.TopologyControls
	Live     controls.LiveTopology
	Lab      controls.LabControls
	Log      controls.LogSaver
}

// info says what is at the other end of the socket.
type info struct {
	Version string `json:"version"`
	// Lab is true for the demo, whose links can be failed.
	Lab bool `json:"lab"`
	// Run is different after each start of the speaker.
	Run string `json:"run"`
}

type none struct{}

type linkChange struct {
	A  string `json:"a"`
	B  string `json:"b"`
	Up bool   `json:"up"`
}

type savedLog struct {
	Messages int    `json:"messages"`
	Pcapng   []byte `json:"pcapng"`
}

// failure carries an error across the socket, with what errors.Is needs to know of it.
type failure struct {
	Error string       `json:"error"`
	Code  string       `json:"code,omitempty"`
	Fault change.Fault `json:"fault,omitempty"`
	Leaf  int          `json:"leaf,omitempty"`
}

func failureOf(err error) failure {
	f := failure{Error: err.Error()}
	if refusal, ok := errors.AsType[*change.Error](err); ok {
		f.Fault, f.Leaf = refusal.Fault, refusal.Leaf
	} else if query, ok := errors.AsType[*lspview.QueryError](err); ok {
		f.Code = query.Code
	}
	return f
}

func (f failure) err() error {
	switch {
	case f.Fault != "":
		return &change.Error{Fault: f.Fault, Message: f.Error, Leaf: f.Leaf}
	case f.Code != "":
		return &lspview.QueryError{Code: f.Code, Text: f.Error}
	}
	return errors.New(f.Error)
}
