package wire

import (
	"bytes"
	"slices"
	"strings"
	"testing"
)

// pastedBytes has text that looks like hex, and lines that repeat.
const pastedBytes = "200a0024 20100020 00001000 00110014 61626364 20313220 64656164 62656566 20636166"

var pastes = map[string]string{
	"bare":      "200A00242010002000001000001100146162636420313220646561646265656620636166",
	"wrapped":   "200a00242010002000001000001100146162636\n420313220646561646265656620636166\n",
	"words":     pastedBytes,
	"0x words":  "0x" + strings.ReplaceAll(pastedBytes, " ", " 0x"),
	"colons":    "20:0a:00:24:20:10:00:20:00:00:10:00:00:11:00:14:\n61:62:63:64:20:31:32:20:64:65:61:64:62:65:65:66:20:63:61:66",
	"dashes":    "20-0A-00-24-20-10-00-20-00-00-10-00-00-11-00-14-61-62-63-64-20-31-32-20-64-65-61-64-62-65-65-66-20-63-61-66",
	"one digit": "20 a 0 24 20 10 0 20 0 0 10 0 0 11 0 14 61 62 63 64 20 31 32 20 64 65 61 64 62 65 65 66 20 63 61 66",
	"escapes":   `"\x20\x0a\x00\x24\x20\x10\x00\x20\x00\x00\x10\x00\x00\x11\x00\x14" \` + "\n" + `"\x61\x62\x63\x64\x20\x31\x32\x20\x64\x65\x61\x64\x62\x65\x65\x66\x20\x63\x61\x66"`,
	"C array": `/* Frame (36 bytes) */
static const unsigned char pkt1[36] = {
0x20, 0xa, 0x00, 0x24, 0x20, 0x10, 0x00, 0x20, /*  ..$ ..  */
0x00, 0x00, 0x10, 0x00, 0x00, 0x11, 0x00, 0x14, /* ........ */
0x61, 0x62, 0x63, 0x64, 0x20, 0x31, 0x32, 0x20, /* abcd 12  */
0x64, 0x65, 0x61, 0x64, 0x62, 0x65, 0x65, 0x66, /* deadbeef */
0x20, 0x63, 0x61, 0x66                          /*  caf */
};`,
	"xxd": `$ xxd message.bin
00000000: 200a 0024 2010 0020 0000 1000 0011 0014   ..$ .. ........
00000010: 6162 6364 2031 3220 6465 6164 6265 6566  abcd 12 deadbeef
00000020: 2063 6166                                 caf`,
	"hexdump -C": `00000000  20 0a 00 24 20 10 00 20  00 00 10 00 00 11 00 14  | ..$ .. ........|
00000010  61 62 63 64 20 31 32 20  64 65 61 64 62 65 65 66  |abcd 12 deadbeef|
00000020  20 63 61 66                                       | caf|
00000024`,
	"hexdump": `0000000 0a20 2400 1020 2000 0000 0010 1100 1400
0000010 6261 6463 3120 2032 6564 6461 6562 6665
0000020 6320 6661
0000024`,
	"od": `0000000 20 0a 00 24 20 10 00 20 00 00 10 00 00 11 00 14
0000020 61 62 63 64 20 31 32 20 64 65 61 64 62 65 65 66
0000040 20 63 61 66
0000044`,
	"Wireshark": "0000   20 0a 00 24 20 10 00 20 00 00 10 00 00 11 00 14    ..$ .. ........\r\n" +
		"0010   61 62 63 64 20 31 32 20 64 65 61 64 62 65 65 66   abcd 12 deadbeef\r\n" +
		"0020   20 63 61 66                                        caf\r\n",
	"Wireshark's stream, both ways": `00000000  20 0a 00 24 20 10 00 20  00 00 10 00               ..$ ..  ....
    00000000  00 11 00 14 61 62 63 64  20 31 32 20 64 65 61 64   ....abcd  12 dead
0000000C  62 65 65 66 20 63 61 66                            beef caf`,
	"tcpdump": `	0x0000:  200a 0024 2010 0020 0000 1000 0011 0014  ...$............
	0x0010:  6162 6364 2031 3220 6465 6164 6265 6566  abcd.12.deadbeef
	0x0020:  2063 6166                                .caf`,
	"log with a prefix": `*Dec 19 10:00:01.123: PCEP: received 36 bytes from 192.0.2.1, seq 12345678, length: 0036
*Dec 19 10:00:01.123: PCEP: 20 0A 00 24 20 10 00 20 00 00 10 00 00 11 00 14
*Dec 19 10:00:01.123: PCEP: 61 62 63 64 20 31 32 20 64 65 61 64 62 65 65 66
*Dec 19 10:00:01.124: PCEP: 20 63 61 66
*Dec 19 10:00:01.125: PCEP: end of message 12`,
	"log with offsets": `RP/0/RP0/CPU0:Dec 19 10:00:01.123 UTC: pce_server[1234]: 0000: 200a0024 20100020 00001000 00110014
RP/0/RP0/CPU0:Dec 19 10:00:01.123 UTC: pce_server[1234]: 0016: 61626364 20313220 64656164 62656566
RP/0/RP0/CPU0:Dec 19 10:00:01.123 UTC: pce_server[1234]: 0032: 20636166`,
	"memory dump": `0F4017D0: 200A0024 20100020 00001000 00110014   ..$ .. ........
0F4017E0: 61626364 20313220 64656164 62656566  abcd 12 deadbeef
0F4017F0: 20636166                              caf`,
	"one line of a log": "2026-12-19 10:00:01,123 DEBUG rx=" + strings.ReplaceAll(pastedBytes, " ", "") + " peer 192.0.2.1",
}

func TestParseHex(t *testing.T) {
	want := unhex(t, pastedBytes)
	for name, pasted := range pastes {
		if dumps, err := ParseHex(pasted); err != nil || !bytes.Equal(slices.Concat(dumps...), want) {
			t.Errorf("%s: got %x, %v", name, dumps, err)
		}
	}
}

func TestRepeatedLinesAndSeveralDumps(t *testing.T) {
	dumps, err := ParseHex("000000 01 02 03 04\n*\n00000c 05 06\n00000e\n\n0000  20 02 00 04\n")
	if err != nil || len(dumps) != 2 || !bytes.Equal(dumps[0], unhex(t, "01020304 01020304 01020304 0506")) {
		t.Errorf("got %x, %v", dumps, err)
	}
}

func TestSlipsInHexAreNamed(t *testing.T) {
	for pasted, want := range map[string]string{
		"":                                     "found no hex bytes",
		"add 12 leaves to the feed":            "found no hex bytes",
		"200200040":                            "odd number of hex digits",
		"20 02 00 04\n20 0g 00 04":             `line 2: "0g" is not hex`,
		"20020004 2002O004":                    `line 1: "2002O004" is not hex`,
		"2002000420020oo4":                     `line 1: "2002000420020oo4" is not hex`,
		"0000: 2002 0004\n0020: 2002 0004":     "line 2: offset 0020 does not follow from the 4 bytes at offset 0000",
		"00000000 01 02 03 04\n*\n7ffffff0 01": "line 3: too many bytes are repeated",
	} {
		if dumps, err := ParseHex(pasted); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %x, %v, want %s", pasted, dumps, err, want)
		}
	}
}
