package wire

import (
	"bytes"
	"encoding/csv"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// unhex reads hex with any white space, and comments after #.
func unhex(t testing.TB, s string) []byte {
	t.Helper()
	var digits strings.Builder
	for line := range strings.Lines(s) {
		line, _, _ = strings.Cut(line, "#")
		digits.WriteString(strings.Join(strings.Fields(line), ""))
	}
	b, err := hex.DecodeString(digits.String())
	if err != nil {
		t.Fatal(err)
	}
	return b
}

type sample struct {
	index map[string]string
	bytes []byte
}

// corpus reads a folder of other implementations' bytes, with its index.
func corpus(t testing.TB, folder string) (samples []sample) {
	t.Helper()
	dir := filepath.Join("../../../shared/corpus", folder)
	index, err := os.ReadFile(filepath.Join(dir, "index.tsv"))
	if err != nil {
		t.Skipf("the corpus is not beside the checkout: %v", err)
	}
	reader := csv.NewReader(bytes.NewReader(index))
	reader.Comma, reader.LazyQuotes = '\t', true
	rows, err := reader.ReadAll()
	if err != nil || len(rows) < 2 {
		t.Fatalf("the index has %d rows: %v", len(rows), err)
	}
	for _, row := range rows[1:] {
		s := sample{index: map[string]string{}}
		for i, column := range rows[0] {
			s.index[column] = row[i]
		}
		if s.bytes, err = os.ReadFile(filepath.Join(dir, row[0])); err != nil {
			t.Fatal(err)
		}
		if filepath.Ext(row[0]) == ".hex" {
			s.bytes = unhex(t, string(s.bytes))
		}
		samples = append(samples, s)
	}
	return samples
}

func corpusMessage(t *testing.T, file string) *Message {
	t.Helper()
	for _, s := range corpus(t, "messages") {
		if s.index["file"] == file {
			return mustDecode(t, s.bytes)
		}
	}
	t.Fatalf("%s is not in the corpus", file)
	return nil
}

func mustDecode(t testing.TB, b []byte) *Message {
	t.Helper()
	m, err := Decode(b)
	if err != nil {
		t.Fatalf("decoding %x: %v", b, err)
	}
	return m
}

func mustEncode(t testing.TB, m *Message) []byte {
	t.Helper()
	b, err := m.Encode()
	if err != nil {
		t.Fatal(err)
	}
	return b
}

// checkEveryForm checks that the bytes survive each way of showing them.
func checkEveryForm(t testing.TB, b []byte) {
	t.Helper()
	m, err := Decode(b)
	if err == nil {
		if again := mustEncode(t, m); !bytes.Equal(again, b) {
			t.Fatalf("decoded and encoded\n%x as\n%x", b, again)
		}
	}
	inspection := Inspect(b)
	if (inspection.Err == nil) != (err == nil) {
		t.Fatalf("Inspect gives error %v, and Decode %v", inspection.Err, err)
	}
	checkFields(t, inspection.Fields, 0, len(b))
	if end := inspection.Fields[len(inspection.Fields)-1].End; end != len(b) {
		t.Fatalf("the fields end at byte %d of %d", end, len(b))
	}
	var in Inspector
	in.Load(b)
	checkInert(t, inspection.Summary+strings.ReplaceAll(string(in.AppendFields(nil)), "\n", ""))
	line := append(in.AppendJSON([]byte("{")), '}')
	if checkInert(t, string(line)); !json.Valid(line) {
		t.Fatalf("not JSON: %s", line)
	}
	if len(b) == 0 {
		return
	}
	form, err := ToYAML(b)
	if err != nil {
		t.Fatal(err)
	}
	if again, _, err := FromText([]byte(form)); err != nil || len(again) != 1 || !bytes.Equal(again[0], b) {
		t.Fatalf("%x became\n%s\nand then %x, %v", b, form, again, err)
	}
}

func checkFields(t testing.TB, fields []Field, start, end int) {
	t.Helper()
	for _, f := range fields {
		if f.Start < start || f.End > end || f.End < f.Start || f.Name == "" {
			t.Fatalf("field %q is at %d to %d, in a parent at %d to %d", f.Name, f.Start, f.End, start, end)
		}
		checkInert(t, f.Name+f.Value+f.Note)
		checkFields(t, f.Children, f.Start, f.End)
	}
}

func checkInert(t testing.TB, s string) {
	t.Helper()
	if strings.ToValidUTF8(s, "") != s || strings.ContainsFunc(s, func(r rune) bool { return r < ' ' || r >= 0x7f && r < 0xa0 }) {
		t.Fatalf("%q is not inert", s)
	}
}

func classesAndTypes(m *Message) (classes, both string) {
	var left, right []string
	for _, o := range m.Objects {
		class, objectType := o.Code()
		left, right = append(left, fmt.Sprint(uint8(class))), append(right, fmt.Sprintf("%d/%d", class, objectType))
	}
	if left == nil {
		return "-", "-"
	}
	return strings.Join(left, ","), strings.Join(right, ",")
}

func TestCorpusMessages(t *testing.T) {
	refused := map[string]ErrorCode{
		"odl-PCRep.invalid.bin":   ErrRPMissing,
		"odl-PCReq.invalid.bin":   ErrRPMissing,
		"odl-PCReq.6.invalid.bin": ErrProcessFlag,
	}
	for _, s := range corpus(t, "messages") {
		t.Run(s.index["file"], func(t *testing.T) {
			m := mustDecode(t, s.bytes)
			classes, both := classesAndTypes(m)
			got := fmt.Sprint(uint8(m.Type), " ", classes, " ", both)
			if want := s.index["msg_type"] + " " + s.index["object_classes"] + " " + s.index["class_and_type"]; got != want {
				t.Errorf("got %s, want %s", got, want)
			}
			var code ErrorCode
			for _, e := range m.Entries() {
				if e.Err != nil {
					code = e.Err.Code
				}
			}
			if code != refused[s.index["file"]] {
				t.Errorf("earns error %v, want %v", code, refused[s.index["file"]])
			}
			checkEveryForm(t, s.bytes)
		})
	}
}

func TestCorpusObjects(t *testing.T) {
	for _, s := range corpus(t, "objects") {
		t.Run(s.index["file"], func(t *testing.T) {
			b := append([]byte{0x20, byte(MsgMonitorRequest), 0, byte(len(s.bytes) + HeaderSize)}, s.bytes...)
			m := mustDecode(t, b)
			if _, both := classesAndTypes(m); both != s.index["class_and_type"] || Find[*RawObject](m.Objects) != nil {
				t.Errorf("got %s as %T, want %s", both, m.Objects[0], s.index["class_and_type"])
			}
			if a := Find[*Association](m.Objects); a != nil {
				var types []string
				for _, tlv := range a.TLVs {
					types = append(types, fmt.Sprint(uint16(tlv.Code())))
				}
				if got := strings.Join(types, ","); got != s.index["tlv_types"] {
					t.Errorf("TLVs %s, want %s", got, s.index["tlv_types"])
				}
			}
			checkEveryForm(t, b)
		})
	}
}
