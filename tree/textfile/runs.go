package textfile

import (
	"fmt"
	"regexp"
	"strings"
)

// A parsed value takes some 200 bytes, however short its text. So before a large file is parsed,
// the items of its long lists are cut out, in runs. Each run is parsed only when it is decoded.
const (
	runSize      = 8 << 10
	smallestRun  = runSize / 2
	largestItem  = 1 << 20 // a larger one stays, and the lists inside it are cut instead
	deepestList  = 8
	runMarkValue = "\x00"
)

// A run is some items of a list, as text.
type run struct {
	text   string
	items  int
	inFlow bool
}

// A runCutter makes the outline of a file: its text, with a mark in the place of each run. It only
// guesses at the syntax, so the caller must check that each mark comes out as an item of a list.
type runCutter struct {
	text    string
	outline strings.Builder
	copied  int // of the text
	runs    []run
}

func cutRuns(text string) (outline string, runs []run) {
	c := runCutter{text: text}
	c.cutBlocks(0, len(text), 0)
	if c.runs == nil {
		return text, nil
	}
	return c.outline.String() + text[c.copied:], c.runs
}

var (
	anchor = regexp.MustCompile(`[\s\[,]&[\w-]`)
	alias  = regexp.MustCompile(`(?:^|[\s\[,])(\*[\w-]+)`)
)

// A pendingRun gathers the items of one list.
type pendingRun struct {
	*runCutter
	indent   string // with the dash; empty in a flow
	from, to int
	items    int
}

// add takes the next item, and reports false if it must stay in the outline. The first and the
// last do: the first shows what kind of file this is, and where the last ends is only a guess.
func (r *pendingRun) add(from, to int, isFirstOrLast bool) bool {
	item := r.text[from:to]
	if isFirstOrLast || len(item) > largestItem || strings.Contains(item, "&") && anchor.MatchString(" "+item) {
		r.flush()
		return false
	}
	if r.items == 0 {
		r.from = from
	}
	r.to, r.items = to, r.items+1
	if r.to-r.from >= runSize {
		r.flush()
	}
	return true
}

// flush writes the mark, which is a list: runMarkValue, the run's number, and the aliases in the
// run, so that the library resolves them and they count toward the limit. Lines keep their numbers.
func (r *pendingRun) flush() {
	text, items := r.text[r.from:r.to], r.items
	r.items = 0
	if items == 0 || len(text) < smallestRun {
		return
	}
	fmt.Fprintf(&r.outline, `%s%s["\u0000", %d`, r.text[r.copied:r.from], r.indent, len(r.runs))
	if strings.Contains(text, "*") {
		for _, used := range alias.FindAllStringSubmatch(text, -1) {
			r.outline.WriteString(", " + used[1])
		}
	}
	r.outline.WriteString("]" + strings.Repeat("\n", strings.Count(text, "\n")))
	r.copied, r.runs = r.to, append(r.runs, run{text, items, r.indent == ""})
}

// lineAt returns the line's indentation, the rest of it, and where the next starts.
func (c *runCutter) lineAt(at, end int) (indent, content string, next int) {
	line, _, _ := strings.Cut(c.text[at:end], "\n")
	content = strings.TrimLeft(line, " \t")
	return line[:len(line)-len(content)], content, min(at+len(line)+1, end)
}

func startsItem(content string) bool {
	return content == "-" || strings.HasPrefix(content, "- ") || strings.HasPrefix(content, "-\t")
}

// cutBlocks cuts the lists that have a dash before each item, and the flows between them.
func (c *runCutter) cutBlocks(from, to, depth int) {
	for at := from; at < to && depth < deepestList; {
		indent, content, next := c.lineAt(at, to)
		if startsItem(content) {
			c.cutFlows(from, at, depth)
			next = c.cutBlock(at, to, indent, depth)
			from = next
		}
		at = next
	}
	c.cutFlows(from, to, depth)
}

func (c *runCutter) cutBlock(at, to int, indent string, depth int) (end int) {
	r := pendingRun{runCutter: c, indent: indent + "- "}
	for first, more := true, true; more; first = false {
		end, more = c.endOfItem(at, to, indent)
		if !r.add(at, end, first || !more) && end-at > smallestRun {
			c.cutBlocks(at+len(indent)+1, end, depth+1)
		}
		at = end
	}
	return end
}

// endOfItem also reports whether another item of the list follows.
func (c *runCutter) endOfItem(at, to int, itemIndent string) (end int, more bool) {
	_, _, end = c.lineAt(at, to)
	for end < to {
		indent, content, next := c.lineAt(end, to)
		isInside := len(indent) > len(itemIndent) && strings.HasPrefix(indent, itemIndent)
		if content != "" && content[0] != '#' && !isInside {
			return end, indent == itemIndent && startsItem(content)
		}
		end = next
	}
	return end, false
}

// cutFlows cuts the lists in brackets.
func (c *runCutter) cutFlows(at, to, depth int) {
	for at = c.nextPunctuation(at, to, false); at < to && depth < deepestList; at = c.nextPunctuation(at+1, to, false) {
		if c.text[at] == '[' {
			at = c.cutFlow(at, to, depth)
		}
	}
}

func (c *runCutter) cutFlow(opener, to, depth int) (closer int) {
	r, item, nesting := pendingRun{runCutter: c}, opener+1, 0
	for at := c.nextPunctuation(item, to, true); at < to; at = c.nextPunctuation(at+1, to, true) {
		switch mark := c.text[at]; {
		case mark == '[' || mark == '{':
			nesting++
		case nesting > 0 && mark != ',':
			nesting--
		case nesting == 0:
			if !r.add(item, at, item == opener+1 || mark != ',') && at-item > smallestRun {
				c.cutFlows(item, at, depth+1)
			}
			if mark != ',' {
				return at
			}
			item = at + 1
		}
	}
	return to
}

// nextPunctuation finds a bracket or a comma that is in no comment and no quotes.
// Outside a flow a quote may be part of some prose, so it ends with its line.
func (c *runCutter) nextPunctuation(at, to int, inFlow bool) int {
	for ; at < to; at++ {
		switch mark := c.text[at]; mark {
		case '[', ']', '{', '}', ',':
			return at
		case '#':
			if at == 0 || isBlank(c.text[at-1]) {
				_, _, next := c.lineAt(at, to)
				at = next - 1
			}
		case '"', '\'':
			if at > 0 && strings.IndexByte(" \t\n[{,:'", c.text[at-1]) >= 0 && c.startsValue(at) {
				at = c.closingQuote(at, to, inFlow)
			}
		}
	}
	return to
}

func (c *runCutter) startsValue(at int) bool {
	before := strings.TrimRight(c.text[:at], " \t")
	return before == "" || strings.IndexByte("\n[{,:-'", before[len(before)-1]) >= 0
}

func (c *runCutter) closingQuote(at, to int, inFlow bool) int {
	quote := c.text[at]
	for at++; at < to && c.text[at] != quote && (inFlow || c.text[at] != '\n'); at++ {
		if c.text[at] == '\\' && quote == '"' {
			at++
		}
	}
	return at
}
