package statedir

import (
	"path/filepath"
	"testing"
)

func TestEachSpeakerFindsItsOwnStateAgain(t *testing.T) {
	base := filepath.Join(t.TempDir(), "state")
	mustClaim := func(listen, want string) *Dir {
		t.Helper()
		dir, err := Claim(base, listen)
		if err != nil || dir.Path != want {
			t.Fatalf("%s got %+v, %v; want %s", listen, dir, err, want)
		}
		t.Cleanup(func() { _ = dir.Release() })
		return dir
	}
	beside := filepath.Join(base, "speaker-__1_4190")
	first, second := mustClaim("127.0.0.1:4189", base), mustClaim("[::1]:4190", beside)
	_, _ = first.Release(), second.Release()

	mustClaim("[::1]:4190", beside)
	mustClaim("127.0.0.1:4189", base)
}
