package pcepclient

import (
	"context"
	"errors"
	"io"
	"time"
)

type recording struct{}

var errNoCapture = errors.New("captures are not built yet")

func (s *Speaker) startRecording() error {
	if s.config.Record != "" {
		return errNoCapture
	}
	return nil
}
func (s *Speaker) stopRecording()                                  {}
func (s *Speaker) record(*conn, bool, []byte, time.Time)           {}
func (s *Speaker) recordEnd(*conn)                                 {}
func (s *Speaker) SaveLog(context.Context, io.Writer) (int, error) { return 0, errNoCapture }
