package wire

import (
	"bytes"
	"encoding/hex"
	"reflect"
	"slices"
	"testing"
)

func seeds(t testing.TB) (messages [][]byte) {
	for _, c := range section66 {
		messages = append(messages, unhex(t, c.bytes))
	}
	for i, c := range elementCases {
		b := alone(t, c.bytes)
		b[1] = byte(1 + i%int(MsgStartTLS))
		messages = append(messages, b)
	}
	for _, c := range malformed {
		messages = append(messages, unhex(t, c.bytes))
	}
	return append(messages, mustEncode(t, NewMessage(MsgReport, srReport(1), treeReport(3), srReport(2))),
		mustEncode(t, NewOpen(&Open{TLVs: everyCapability.TLVs()})))
}

func FuzzMessage(f *testing.F) {
	for _, b := range seeds(f) {
		f.Add(b, false)
	}
	translator, _ := translatorOf(f, draftDialect)
	f.Fuzz(func(t *testing.T, b []byte, mendLength bool) {
		if b = bytes.Clone(b); mendLength && len(b) >= HeaderSize {
			b = b[:len(b)&^3]
			b[2], b[3] = byte(len(b)>>8), byte(len(b))
		}
		checkEveryForm(t, b)
		if len(translator.ToStandard(b)) != len(b) || len(translator.FromStandard(b)) != len(b) {
			t.Fatal("a dialect changed the length")
		}
		m, err := Decode(b)
		if err != nil {
			return
		}
		m.SyncSets()
		for _, e := range m.Entries() {
			e.Policy()
			mustEncode(t, e.Refusal(ErrInternal))
		}
	})
}

func FuzzYAML(f *testing.F) {
	for _, b := range seeds(f) {
		form, _ := ToYAML(b)
		f.Add(form)
	}
	for form := range badForms {
		f.Add(form)
	}
	f.Fuzz(func(t *testing.T, form string) {
		messages, _ := FromYAML([]byte(form))
		for _, b := range messages {
			checkEveryForm(t, b)
		}
	})
}

func FuzzHex(f *testing.F) {
	for _, pasted := range pastes {
		f.Add(pasted)
	}
	f.Fuzz(func(t *testing.T, pasted string) {
		if dumps, err := ParseHex(pasted); err == nil && len(slices.Concat(dumps...)) == 0 {
			t.Fatal("no bytes and no error")
		}
		// Whatever its text column shows, a dump reads back as its bytes.
		if dumps, err := ParseHex(hex.Dump([]byte(pasted))); pasted != "" && (err != nil || string(slices.Concat(dumps...)) != pasted) {
			t.Fatalf("%s read as %x, %v", hex.Dump([]byte(pasted)), dumps, err)
		}
	})
}

func FuzzDiscovery(f *testing.F) {
	f.Add(unhex(f, "0006001c0001000800010000c00002640002000480000000000500042ebf0000"))
	f.Add(unhex(f, "0519010501c000026402038000000305020000fde805042ebf0000"))
	f.Fuzz(func(t *testing.T, b []byte) {
		d, igp, err := DecodeDiscovery(b)
		if err != nil {
			return
		}
		encoded, err := d.Encode(igp)
		if again, _, _ := DecodeDiscovery(encoded); err != nil || !reflect.DeepEqual(again, d) {
			t.Fatalf("%+v became %+v, %v", d, again, err)
		}
	})
}
