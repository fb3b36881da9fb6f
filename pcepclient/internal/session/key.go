package session

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/pcepcon/pcepcon/tree/textfile"
)

const (
	maxKeyBytes     = 80 // The most that Linux takes for TCP-MD5.
	maxKeyFileBytes = 4096
)

// KeyFromFile takes a TCP-MD5 key from a file's one line, whatever editor saved it.
func KeyFromFile(path string) (string, error) {
	data, err := textfile.ReadFile(path, maxKeyFileBytes)
	if err != nil {
		return "", err
	}
	text, err := textfile.Decode(path, data)
	if err != nil {
		return "", err
	}
	key := strings.TrimSpace(text)
	if err := checkKey(key); err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	return key, nil
}

// KeyFromVariable takes a TCP-MD5 key from the environment.
func KeyFromVariable(name string) (string, error) {
	key, set := os.LookupEnv(name)
	if !set {
		// The name is not repeated, in case the key itself was put there.
		return "", errors.New("the environment variable that is to hold the key is not set")
	}
	if err := checkKey(key); err != nil {
		return "", fmt.Errorf("$%s: %w", name, err)
	}
	return key, nil
}

// checkKey says why a key cannot be used, without showing it.
func checkKey(key string) error {
	switch {
	case key == "":
		return errors.New("the key is empty")
	case strings.Contains(key, "\n"):
		return errors.New("the key must be one line")
	case len(key) > maxKeyBytes:
		return fmt.Errorf("the key is longer than %d bytes", maxKeyBytes)
	}
	return nil
}
