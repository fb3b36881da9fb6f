package hexdump

import (
	"bytes"
	"encoding/hex"
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/pcepcon/pcepcon/tree/textfile"
)

// A plainLayout is where the bytes stand in a paste with no offsets. It is learned
// from the lines that are hex beyond doubt.
type plainLayout struct {
	// textFirst is for logs that show the bytes as text before their hex, as Junos does.
	textFirst bool
	// prefixes has what a log puts before the bytes, with a word that followed it.
	prefixes map[prefix]string
	// starts lists the lengths of the prefixes.
	starts []int
}

// A prefix is the start of a line, without the numbers that change from line to line.
type prefix struct {
	words int
	text  string
}

func (l line) prefix(words int) prefix {
	return prefix{words, strings.Map(func(r rune) rune {
		if unicode.IsDigit(r) || unicode.IsSpace(r) {
			return -1
		}
		return r
	}, l.before(words))}
}

func learnLayout(lines []string) plainLayout {
	const mostStarts = 16
	layout := plainLayout{prefixes: map[prefix]string{}}
	layout.textFirst = slices.ContainsFunc(lines, func(text string) bool {
		l := split(text)
		r := l.afterTextColumn()
		// The dot for a control character cannot be part of some more hex.
		return r.len() >= 4 && slices.Min(l.bytes(r, false)) < ' '
	})
	for _, text := range lines {
		l := layout.split(text)
		r, certain := l.likeliestRun()
		if !certain || r.from == 0 || layout.textFirst {
			continue
		}
		layout.prefixes[l.prefix(r.from)] = l.word(r.from)
		if !slices.Contains(layout.starts, r.from) && len(layout.starts) < mostStarts {
			layout.starts = append(layout.starts, r.from)
		}
	}
	return layout
}

// afterTextColumn returns the bytes at the end of the line that the text before them shows.
func (l line) afterTextColumn() run {
	end := len(l.words)
	from := end
	for from > 0 && end-from < widestLine && len(l.word(from-1)) == 2 && l.words[from-1].digits != "" {
		from--
	}
	for ; from < end; from++ {
		var shown []byte
		for _, b := range l.bytes(run{from, end}, false) {
			if b < ' ' || b > '~' {
				b = '.'
			}
			shown = append(shown, b)
		}
		before := strings.ReplaceAll(l.before(from), " ", "")
		if text := strings.ReplaceAll(string(shown), " ", ""); text != "" && strings.HasSuffix(before, text) {
			break
		}
	}
	return run{from, end}
}

var (
	blockComment = regexp.MustCompile(`/\*.*?\*/`)
	lineComment  = regexp.MustCompile(`(^|\s)(#|//)`)
)

// split leaves out the line's comments. A # is none if it is in a text column or a log's prefix, before the bytes.
func (layout plainLayout) split(text string) line {
	if l := split(text); !strings.ContainsAny(text, "#/") || layout.hasTextColumn(l) {
		return l.withShortBytes()
	}
	text = blockComment.ReplaceAllString(text, "")
	for _, mark := range lineComment.FindAllStringIndex(text, 8) {
		l := split(strings.TrimRight(text[:mark[0]], " \t")).withShortBytes()
		if r := l.longestRun(); r.len() == len(l.words) || l.size(r) >= 4 || !split(text[mark[1]:]).endsInBytes() {
			return l
		}
	}
	return split(strings.TrimRight(text, " \t")).withShortBytes()
}

func (layout plainLayout) hasTextColumn(l line) bool {
	if layout.textFirst {
		return l.afterTextColumn().len() > 0 || !startsComment(l.text)
	}
	r, certain := l.likeliestRun()
	if !certain || startsComment(l.text) {
		return false
	}
	_, mirrored := l.mirroredRun(r, false)
	return mirrored
}

func (l line) endsInBytes() bool {
	r := l.longestRun()
	return r.to == len(l.words) && l.size(r) >= 4
}

// withShortBytes allows for logs that print a byte under 16 as one digit.
func (l line) withShortBytes() line {
	from := len(l.words)
	for from > 0 && len(l.word(from-1)) <= 2 && allHex(l.word(from-1)) {
		from--
	}
	count := len(l.words) - from
	// A lone digit after a word is more likely a count, and a few digits are a sentence.
	if count < 4 || from > 0 && !l.isIntroduced(from) {
		return l
	}
	for i := from; i < len(l.words); i++ {
		if len(l.word(i)) == 1 {
			l.words[i].digits = "0" + l.word(i)
		}
	}
	return l
}

func (l line) isIntroduced(i int) bool {
	before := strings.TrimRight(l.before(i), " \t")
	return i == 0 || strings.ContainsAny(before[len(before)-1:], ":>|]=")
}

// likeliestRun returns the words that are most like bytes, and whether they are so beyond doubt.
func (l line) likeliestRun() (r run, certain bool) {
	r = l.longestRun()
	// A log's prefix may end in a number, such as a time or a process ID in brackets.
	for r.len() > 1 && (r.from > 0 || strings.HasPrefix(l.text, "[")) {
		inBrackets := strings.Contains(l.separator(r.from+1), "]") && (r.len() == 2 || !strings.Contains(l.separator(r.from+2), "]"))
		unlike := r.len() > 2 && len(l.word(r.from)) != len(l.word(r.from+1)) && len(l.word(r.from+1)) == len(l.word(r.from+2)) &&
			len(l.words[r.from].digits) != len(l.words[r.from+1].digits) && !startsMessage(l.bytes(run{r.from, r.from + 2}, false))
		if !inBrackets && !unlike {
			break
		}
		r.from++
	}
	size := l.size(r)
	return r, r.len() >= 4 || size >= 12 || size >= 4 && startsMessage(l.bytes(r, false)) && (r.len() == 1 || l.isIntroduced(r.from))
}

// A plainReader takes the lines of a paste with no offsets.
type plainReader struct {
	plainLayout
	bytes []byte
	half  string // a digit whose other half is on the next line

	// Of the line above, if it was hex.
	above      line
	aboveRun   run
	aboveBytes []byte
	repeated   int
}

// readPlain reads a paste with no offsets, which is one dump.
func readPlain(lines []string) (paste Paste, err error) {
	p := plainReader{plainLayout: learnLayout(lines)}
	for i, text := range lines {
		l := p.split(text)
		if len(l.words) == 0 {
			continue
		}
		below := ""
		if i+1 < len(lines) {
			below = strings.TrimSpace(lines[i+1])
		}
		used, err := p.take(l, below)
		if err != nil {
			return paste, &textfile.Error{Line: i + 1, Err: err}
		}
		if !used {
			paste.Skipped, p.aboveBytes = append(paste.Skipped, i+1), nil
		}
	}
	if p.half != "" {
		return paste, errors.New("there is an odd number of hex digits")
	}
	if len(p.bytes) > 0 {
		paste.Dumps = [][]byte{p.bytes}
	}
	return paste, nil
}

// syslogRepeats is how syslog folds lines that are the same.
var syslogRepeats = regexp.MustCompile(`message repeated (\d{1,9}) time`)

func (p *plainReader) take(l line, below string) (used bool, err error) {
	if p.aboveBytes != nil && strings.Contains(l.text, "repeated") {
		if mark := syslogRepeats.FindStringSubmatch(l.text); mark != nil {
			return true, p.repeat(mark[1])
		}
	}
	if len(l.words) == 1 && l.word(0) == "*" && p.aboveBytes != nil {
		return false, errors.New("a * stands for repeated lines, and with no offsets their number is not known; dump it again with -v")
	}
	if len(l.words) == 1 && p.takeLoneWord(l, below) {
		return true, nil
	}
	r, err := p.find(l)
	if err != nil || r.len() == 0 {
		return false, err
	}
	if p.half != "" {
		return false, errors.New("there is an odd number of hex digits above this line")
	}
	p.add(l, r, l.bytes(r, false))
	return true, nil
}

func (p *plainReader) add(l line, r run, b []byte) {
	p.bytes = append(p.bytes, b...)
	p.above, p.aboveRun, p.aboveBytes = l, r, p.bytes[len(p.bytes)-len(b):]
}

func (p *plainReader) repeat(times string) error {
	count, _ := strconv.Atoi(times)
	p.repeated += count * len(p.aboveBytes)
	if p.repeated > maxRepeated {
		return errTooManyRepeated
	}
	p.bytes = append(p.bytes, bytes.Repeat(p.aboveBytes, count)...)
	return nil
}

// takeLoneWord takes a line of one word if it is hex, which may be wrapped in the middle of a byte.
func (p *plainReader) takeLoneWord(l line, below string) bool {
	text, marked := cut0x(l.word(0))
	switch {
	case len(p.bytes) > 0 && fewJoinedBytes.MatchString(text) && (strings.Count(text, ":") != 2 || p.aboveIsJoined()):
		text = joiners.Replace(text)
	case !allHex(text) || marked && len(text) == 1:
		return false
	}
	// A short word, such as "add" or "beef", is hex only beside other hex.
	continues := p.aboveBytes != nil && (len(p.half+text)%2 == 0 || allHex(below)) || len(p.bytes) > 0 && hasNumeral(text)
	if len(text) < 8 && !continues && (len(below) != len(l.word(0)) || !allHex(below)) {
		return false
	}
	digits := p.half + text
	b, _ := hex.DecodeString(digits[:len(digits)&^1])
	p.half = digits[len(digits)&^1:]
	p.add(l, run{0, 1}, b)
	return true
}

func (p *plainReader) aboveIsJoined() bool {
	return p.aboveBytes != nil && strings.Contains(p.above.word(p.aboveRun.from), ":")
}

// find returns the words of a line that are bytes. There are none in a line of prose.
func (p *plainReader) find(l line) (run, error) {
	if p.textFirst {
		if r := l.afterTextColumn(); r.len() > 1 {
			return r, nil
		}
	}
	r, certain := l.likeliestRun()
	if r.len() == len(l.words) && (r.len() > 1 || strings.ContainsAny(l.word(0), `xX:-.`)) {
		mirrored, _ := l.mirroredRun(r, false)
		return mirrored, nil
	}
	if (!certain || strings.HasPrefix(l.word(r.from), `\x`)) && l.mixesEscapes() {
		return run{}, errors.New(`this line mixes \x escapes with other characters; print every byte in hex`)
	}
	for _, start := range p.expectedStarts(l) {
		if expected, err := l.bytesAt(start.word, start.sample); err != nil || expected.len() > 0 {
			return expected, err
		}
	}
	if r.from > 0 && r.len() > 1 && (r.from == 1 || l.words[r.from-2].digits != "") && looksLikeTypo(l.word(r.from-1), l.word(r.from)) {
		return run{}, notHex(l.word(r.from - 1))
	}
	// With no prefix to go by, a colon before some bytes is all the evidence there is.
	if certain || len(p.prefixes) == 0 && r.len() > 1 && l.size(r) >= 4 && l.isIntroduced(r.from) {
		if r.to == len(l.words) {
			mirrored, _ := l.mirroredRun(r, false)
			return mirrored, nil
		}
		return l.withoutTextColumn(r, false)
	}
	if r.len() > 0 && r.to < len(l.words) && (r.len() > 1 || r.from == 0) && looksLikeTypo(l.word(r.to), l.word(r.from)) &&
		(r.to+1 == len(l.words) || l.words[r.to+1].digits != "") {
		return run{}, notHex(l.word(r.to))
	}
	return run{}, l.checkProse()
}

// mixesEscapes finds a string as Python prints it, where only some of the bytes are in hex.
func (l line) mixesEscapes() bool {
	return strings.Count(l.text, `\x`) > 1 && slices.ContainsFunc(l.words, func(w word) bool {
		return w.digits == "" && strings.Contains(l.text[w.at:w.end], `\x`)
	})
}

// A start is a word at which the layout has bytes, with a sample of them from another line.
type start struct {
	word   int
	sample string
}

// expectedStarts lists the places after a known prefix, and the one that lines up with the hex above.
func (p *plainReader) expectedStarts(l line) (starts []start) {
	for _, i := range p.starts {
		if i >= len(l.words) {
			continue
		}
		if sample, known := p.prefixes[l.prefix(i)]; known {
			starts = append(starts, start{i, sample})
		}
	}
	if p.aboveBytes == nil {
		return starts
	}
	column, abovePrefix := p.above.words[p.aboveRun.from].at, p.above.prefix(p.aboveRun.from).text
	for i, w := range l.words[:min(len(l.words), p.aboveRun.from+widestLine)] {
		linesUp := w.at == column && (p.textFirst || l.isIntroduced(i))
		// The first line of a message may say more before its bytes than the others do.
		if linesUp || i < p.aboveRun.from && l.isIntroduced(i) && strings.HasPrefix(abovePrefix, l.prefix(i).text) {
			starts = append(starts, start{i, p.above.word(p.aboveRun.from)})
		}
	}
	return starts
}

// bytesAt returns the bytes from word i on, unless what stands there is prose that starts with a number.
func (l line) bytesAt(i int, sample string) (run, error) {
	text, last := l.word(i), i == len(l.words)-1
	if last && strings.ContainsAny(sample, ":-") && fewJoinedBytes.MatchString(text) {
		l.words[i].digits = joiners.Replace(text)
	}
	r := l.runAt(i)
	if r.len() == 0 {
		typo := looksLikeTypo(text, sample) || len(text) < len(sample) && len(text) > 2 && allHex(text) && hasNumeral(text)
		if typo && (last || l.words[i+1].digits != "") {
			return run{}, notHex(text)
		}
		return run{}, nil
	}
	if mirrored, ok := l.mirroredRun(r, false); ok || r.to == len(l.words) {
		return mirrored, nil
	}
	r, err := l.withoutTextColumn(r, false)
	standsAlone := r.len() >= 4 || l.size(r) >= 12 || gap(l.after(r.to)) > 1
	if err != nil && (r.len() > 1 || len(text) == len(sample) && len(text) > 2) {
		return run{}, err
	} else if !standsAlone {
		return run{}, nil
	}
	return r, nil
}
