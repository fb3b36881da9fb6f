package pcepclient_test

import (
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

const conformancePage = "../docs/conformance.md"

func textOf(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// declaredTests lists the module's tests as package.Test.
func declaredTests(t *testing.T) map[string]bool {
	declaration, tests := regexp.MustCompile(`(?m)^func (Test\w+)\(`), map[string]bool{}
	err := filepath.WalkDir("..", func(path string, _ fs.DirEntry, err error) error {
		if err == nil && strings.HasSuffix(path, "_test.go") {
			for _, match := range declaration.FindAllStringSubmatch(textOf(t, path), -1) {
				tests[filepath.Base(filepath.Dir(path))+"."+match[1]] = true
			}
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return tests
}

func TestConformancePageNamesTestsThatExist(t *testing.T) {
	tests, name := declaredTests(t), regexp.MustCompile(`\w+\.Test\w+`)
	for line := range strings.Lines(textOf(t, conformancePage)) {
		named := name.FindAllString(line, -1)
		for _, test := range named {
			if !tests[test] {
				t.Errorf("there is no test %s", test)
			}
		}
		isRule := len(line) > 2 && line[0] == '|' && line[2] >= '0' && line[2] <= '9'
		if isRule && len(named) == 0 && !strings.Contains(line, "Does not apply") {
			t.Errorf("no test and no reason: %s", line)
		}
	}
}

func TestConformancePageHasARowForEachKeywordOfRFC8623(t *testing.T) {
	const rfc = "../../shared/specs/rfc8623.txt"
	if _, err := os.Stat(rfc); err != nil {
		t.Skip("needs", rfc)
	}
	heading, keyword := regexp.MustCompile(`^([\d.]+)\.  `), regexp.MustCompile(`\b(MUST|SHOULD|SHALL|REQUIRED|RECOMMENDED)\b`)
	required, section := map[string]int{}, ""
	for line := range strings.Lines(textOf(t, rfc)) {
		if match := heading.FindStringSubmatch(line); match != nil {
			section = match[1]
		}
		for _, word := range keyword.FindAllString(line, -1) {
			if section != "1.1" { // which only defines them
				required[section+" "+word]++
			}
		}
	}
	listed := map[string]int{}
	for _, row := range regexp.MustCompile(`(?m)^\| ([\d.]+) \| (MUST|SHOULD|RECOMMENDED)`).FindAllStringSubmatch(textOf(t, conformancePage), -1) {
		listed[row[1]+" "+row[2]]++
	}
	if !maps.Equal(listed, required) {
		t.Errorf("the page has\n%v\nand the RFC\n%v", listed, required)
	}
}
