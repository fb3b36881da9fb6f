package topology

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

// An attribute is a key of a node or an edge, in lower case, with its value. GML writes a list as a repeated key.
type attribute struct{ key, value string }

// attributes are those of one node or edge that have not been read yet.
type attributes []attribute

// take removes and returns the first of some attributes that has a value.
func (all *attributes) take(keys ...string) attribute {
	for _, key := range keys {
		for i, a := range slices.Backward(*all) {
			if a.key == key {
				*all = slices.Delete(*all, i, i+1)
				return a
			}
		}
	}
	return attribute{}
}

// takeNumber leaves an attribute that is not a number, to be reported as ignored.
func (all *attributes) takeNumber(keys ...string) (float64, bool) {
	a := all.take(keys...)
	value, err := strconv.ParseFloat(a.value, 64)
	ok := err == nil && !math.IsNaN(value) && !math.IsInf(value, 0)
	if !ok && a.key != "" {
		*all = append(*all, a)
	}
	return value, ok
}

// takeAll removes an attribute, and returns its value each time that it was given.
func (all *attributes) takeAll(key string) (values []string) {
	*all = slices.DeleteFunc(*all, func(a attribute) bool {
		if a.key == key {
			values = append(values, a.value)
		}
		return a.key == key
	})
	return values
}

// listStart is what NetworkX writes in GML before the only item of a list.
const listStart = "_networkx_list_start"

// listItems splits the values of a key into items, and reports whether they were written as a list.
// NetworkX repeats the key in GML. In GraphML it has no lists, so people store them as Python prints them.
func listItems(values []string) (items []string, isList bool) {
	for _, value := range values {
		if value == listStart {
			continue
		}
		isList = isList || strings.ContainsAny(value, "[({")
		for item := range strings.FieldsFuncSeq(value, func(r rune) bool { return strings.ContainsRune(" \t\n,;[](){}'\"", r) }) {
			items = append(items, item)
		}
	}
	return items, isList || len(values) > 1 || len(items) > 1
}

func scalar(value string) *yaml.Node {
	return &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: value}
}

// valueOf gives the values of a key the shape that they have in our own format.
func valueOf(key string, values []string) *yaml.Node {
	items, isList := listItems(values)
	list := &yaml.Node{Kind: yaml.SequenceNode}
	switch {
	case key == "srgb_ranges":
		// Its items are keys and values, such as {'first': 16000, 'size': 8000}.
		items = slices.DeleteFunc(items, func(item string) bool { return item == ":" })
		for pairs := range slices.Chunk(items, 4) {
			labelRange := &yaml.Node{Kind: yaml.MappingNode}
			for _, word := range pairs[:len(pairs)&^1] {
				labelRange.Content = append(labelRange.Content, scalar(strings.TrimSuffix(word, ":")))
			}
			list.Content = append(list.Content, labelRange)
		}
	case key == "admin_groups" && !isList && len(items) == 1 && items[0][0] <= '9': // a mask
		return scalar(items[0])
	case slices.Contains([]string{"addresses", "admin_groups", "a_other_sids", "b_other_sids"}, key):
		for _, item := range items {
			list.Content = append(list.Content, scalar(item))
		}
	default:
		if last := values[len(values)-1]; key != "overload" || last != "0" && last != "1" {
			return scalar(last)
		}
		return scalar(strconv.FormatBool(values[len(values)-1] == "1")) // GML has only numbers for true and false
	}
	return list
}

// takenApart are our own keys that a graph's reader deals with itself. Any that is left was not usable.
var takenApart = []string{"a", "b", "name", "router_id", "latitude", "longitude", "metric", "te_metric", "delay", "bandwidth", "srlgs"}

func isIdentifier(key string) bool {
	return strings.Contains(key, "sid") || strings.Contains(key, "addr") || strings.Contains(key, "srgb")
}

var underscores = strings.NewReplacer("-", "_", " ", "_")

// readOwnKeys stores the rest of some attributes in a nativeNode or nativeLink, and counts those that it cannot.
// Another program may use one of our keys for something else, such as the state of a city, so that is no error.
func readOwnKeys[T any](d *loader, rest attributes, into *T, what string) {
	for len(rest) > 0 {
		written := rest[0].key
		key, values := underscores.Replace(written), rest.takeAll(written)
		if slices.Contains(takenApart, key) || d.cautious && isIdentifier(key) {
			d.ignore(written, what)
			continue
		}
		d.mayRetry = d.mayRetry || isIdentifier(key)
		changed := *into
		pair := &yaml.Node{Kind: yaml.MappingNode, Content: []*yaml.Node{scalar(written), valueOf(key, values)}}
		if err := d.ignored.Decode(d.File, pair, &changed, what); err != nil {
			d.ignore(written+" with a value that pcepcon cannot use", what)
		} else {
			*into = changed
		}
	}
}

// withDefaults returns a copy without the empty attributes, and with the defaults for those that are missing.
func (all attributes) withDefaults(defaults, buffer attributes) attributes {
	buffer = buffer[:0]
	for _, a := range all {
		if value := strings.TrimSpace(a.value); value != "" {
			buffer = append(buffer, attribute{a.key, value})
		}
	}
	given := len(buffer)
	for _, a := range defaults {
		if value := strings.TrimSpace(a.value); value != "" && !slices.ContainsFunc(buffer[:given], func(b attribute) bool { return b.key == a.key }) {
			buffer = append(buffer, attribute{a.key, value})
		}
	}
	return buffer
}
