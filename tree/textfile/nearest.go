package textfile

import "strings"

// Nearest returns the choice that word is most likely a misspelling of, or "" if none is close.
func Nearest(word string, choices []string) string {
	const longest = 64 // bounds the work; nobody mistypes more than this
	typed := []rune(strings.ToLower(word))
	if len(typed) > longest {
		return ""
	}
	best, least := "", len(typed)/3+2
	for _, choice := range choices {
		right := []rune(strings.ToLower(choice))
		if len(right) > longest {
			continue
		}
		d := editDistance(typed, right)
		if shorter := min(len(typed), len(right)); shorter >= 3 && string(typed[:shorter]) == string(right[:shorter]) {
			d = min(d, 2)
		}
		if d < least && d < max(len(typed), len(right)) {
			best, least = choice, d
		}
	}
	return best
}

// editDistance counts insertions, deletions, replacements and swaps of neighbours.
func editDistance(a, b []rune) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range old {
		old[j] = j
	}
	for i := range a {
		row[0] = i + 1
		for j := range b {
			replace := old[j]
			if a[i] != b[j] {
				replace++
			}
			row[j+1] = min(replace, old[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
		older, old, row = old, row, older
	}
	return old[len(b)]
}
