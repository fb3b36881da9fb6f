package session

import (
	"math"
	"time"
)

// DeadTimerFor is the dead timer that RFC 5440 §7.3 recommends for a keepalive, in seconds.
func DeadTimerFor(keepalive uint8) uint8 { return uint8(min(4*int(keepalive), math.MaxUint8)) }

// MaxStrikes unknown messages, or unknown requests, within a minute close a
// session (RFC 5440 §6.9, §7.4.2 and Appendix B).
const MaxStrikes = 5

// Strikes holds the times of the latest faults of one of those kinds.
type Strikes []time.Time

// Add counts a fault, and reports whether it is one too many.
func (s *Strikes) Add(at time.Time) bool {
	for len(*s) > 0 && at.Sub((*s)[0]) >= time.Minute {
		*s = (*s)[1:]
	}
	*s = append(*s, at)
	return len(*s) >= MaxStrikes
}
