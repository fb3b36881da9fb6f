// Package words writes numbers and lists as they read in a sentence, so that
// explanations, plans and screens all write them alike.
package words

import (
	"fmt"
	"strconv"
	"strings"
)

// Count is a number with its noun: "1 leaf", "1,200 leaves".
func Count(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return Number(n) + " " + many
}

// Number groups a count's digits in threes.
func Number(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", Number(n/1000), n%1000)
}

// List joins names as in "a, b and c". They may be only the first of total
// names: it gives a few and counts the rest.
func List(names []string, total int, conjunction string) string {
	const most = 6
	if total > most || total > len(names) {
		shown := min(len(names), most-1)
		names = append(names[:shown:shown], Number(total-shown)+" more")
	}
	if len(names) < 2 {
		return strings.Join(names, "")
	}
	return strings.Join(names[:len(names)-1], ", ") + " " + conjunction + " " + names[len(names)-1]
}

// All is the List of every one of the names, joined by "and".
func All(names []string) string { return List(names, len(names), "and") }
