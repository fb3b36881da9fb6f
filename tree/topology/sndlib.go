package topology

import (
	"strings"
)

var spaceBrackets = strings.NewReplacer("(", " ( ", ")", " ) ")

// readSNDlib reads the NODES and LINKS sections of SNDlib's native format, which has an entry a line.
func (d *draft) readSNDlib(text string) error {
	d.Format = "SNDlib"
	var nodes, edges []record
	section, opened, depth, line := "", 0, 0, 0
	for content := range strings.Lines(text) {
		line++
		content, _, _ = strings.Cut(content, "#")
		words := strings.Fields(spaceBrackets.Replace(content))
		inside := depth
		depth += strings.Count(content, "(") - strings.Count(content, ")")
		switch {
		case len(words) == 0 || words[0][0] == '?' || inside > 0 && words[0] == ")":
		case inside <= 0 && (len(words) < 2 || words[1] != "("):
			return d.errorf(line, "expected a section such as NODES (, found %.40q", words[0])
		case inside <= 0:
			section, opened = strings.ToUpper(words[0]), line
		case section == "NODES":
			r, ok := sndlibNode(words, line)
			if nodes = append(nodes, r); !ok {
				return d.errorf(line, "a node is written NAME or NAME ( LONGITUDE LATITUDE )")
			}
		case section == "LINKS":
			r, ok := sndlibLink(words, line)
			if edges = append(edges, r); !ok || depth != inside {
				return d.errorf(line, "a link is written NAME ( NODE NODE ), then its capacities and costs")
			}
		}
	}
	if depth > 0 {
		return d.errorf(opened, "the section opened here is never closed")
	}
	return d.addRecords(nodes, edges, false)
}

func sndlibNode(words []string, line int) (record, bool) {
	r := record{line: line, id: words[0], attributes: map[string]string{"label": words[0]}}
	// Words after the position, which some tools add as tags, mean nothing to us.
	if len(words) < 5 || words[1] != "(" || words[4] != ")" {
		return r, len(words) == 1
	}
	r.attributes["longitude"], r.attributes["latitude"] = words[2], words[3]
	return r, true
}

func sndlibLink(words []string, line int) (record, bool) {
	if len(words) < 5 || words[1] != "(" || words[4] != ")" {
		return record{}, false
	}
	r := record{line: line, source: words[2], target: words[3], attributes: map[string]string{}}
	// The routing cost follows the installed capacity and its cost. Zero means that there is none.
	const routingCost = 7
	if len(words) > routingCost {
		if cost, ok := parseAmount(words[routingCost]); !ok || cost > 0 {
			r.attributes["cost"] = words[routingCost]
		}
	}
	return r, true
}
