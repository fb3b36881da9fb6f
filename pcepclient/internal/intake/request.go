package intake

import (
	"fmt"
	"time"

	"github.com/pcepcon/pcepcon/pcepclient/internal/session"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

// pathRequest decodes the message again, since requests outlive the read buffer.
func (s *Session) pathRequest(raw []byte) *session.End {
	message, _ := wire.Decode(raw) // It has decoded once.
	var requests []wire.Entry
	size := len(raw)
	for _, e := range message.Entries() {
		if !s.assembler.Wants(wire.MsgRequest, &e) {
			requests = append(requests, e)
			continue
		}
		switch whole, failure := s.assembler.Add(s.at, wire.MsgRequest, &e, nil); {
		case failure != nil:
			if end := s.dropFragments(failure); end != nil {
				return end
			}
		case whole != nil:
			for piece := range whole.Pieces(new(wire.Decoder)) {
				size += wire.Size(piece.Received...)
			}
			requests = append(requests, *whole.Entry())
		}
	}
	s.Responder.Request(message.SyncSets(), requests, size)
	return nil
}

// unaskedReply refuses a PCRep: a PCE has no request outstanding (RFC 5440 §7.4.2).
func (s *Session) unaskedReply(e *wire.Entry) *session.End {
	if !s.breach(e, wire.ErrUnknownRequest, "a PCRep came, but we sent no such request") {
		return nil
	}
	return s.UnknownRequest(s.at)
}

// UnknownRequest counts a request or reply that got PCErr 8, and says when there have been too many.
func (s *Session) UnknownRequest(at time.Time) *session.End {
	if !s.unknownRequests.Add(at) {
		return nil
	}
	return &session.End{
		Text:   fmt.Sprintf("%d unknown requests or replies within a minute", session.MaxStrikes),
		Reason: wire.CloseUnknownRequests,
	}
}
