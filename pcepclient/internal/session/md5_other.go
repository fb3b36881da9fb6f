//go:build !linux

package session

func setKey(uintptr, bool, MD5Key) error { return ErrNoMD5 }
