// Package flow describes the traffic that an LSP carries (RFC 9168), as plain values.
package flow

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"strings"
)

// A Filter selects packets. It is comparable.
type Filter struct {
	// Group is set for a multicast flow. A prefix of no bits is any group.
	Group netip.Prefix `json:"group,omitzero"`
	// Source is not set for a (*,G) flow.
	Source netip.Prefix `json:"source,omitzero"`
	RD     RD           `json:"rd,omitzero"`
	// Other holds any further components in words, such as "protocol =17".
	Other string `json:"other,omitempty"`
}

// A Flow is a filter that a speaker has put on an LSP. The originator and the
// ID together identify it (RFC 9168 §5).
type Flow struct {
	ID         uint32 `json:"id"`
	Originator string `json:"originator"`
	Filter
	// Withdrawn takes the flow off its LSP, in a report or a request.
	Withdrawn bool `json:"withdrawn,omitempty"`
}

// Is reports whether the two are the same flow, whatever they now select.
func (f Flow) Is(other Flow) bool { return f.ID == other.ID && f.Originator == other.Originator }

// Parse reads SOURCE,GROUP[,rd=RD], with or without brackets. The source may be *,
// and either address may be a prefix.
func Parse(text string) (Filter, error) {
	f, err := parse(strings.Split(strings.Trim(text, "() \t"), ","))
	if err != nil {
		return Filter{}, fmt.Errorf("flow %q: %w", text, err)
	}
	return f, nil
}

func parse(parts []string) (f Filter, err error) {
	if len(parts) < 2 || len(parts) > 3 {
		return f, errors.New("write SOURCE,GROUP or SOURCE,GROUP,rd=RD, as in 10.9.9.9,232.1.1.1; the source may be *")
	}
	source, sourceErr := parsePrefix(parts[0])
	group, groupErr := parsePrefix(parts[1])
	if err := cmp.Or(sourceErr, groupErr); err != nil {
		return f, err
	}
	f = Filter{Source: source, Group: cmp.Or(group, netip.PrefixFrom(netip.IPv4Unspecified(), 0))}
	switch {
	case source.Addr().IsMulticast():
		return f, fmt.Errorf("the source %s is a multicast address; the source comes first, then the group", prefixText(source))
	case source.Addr().IsUnspecified():
		return f, errors.New("write * for any source")
	case f.Group.Bits() == 0 && source.IsValid(): // RFC 9168 §7
		return f, errors.New("a flow with a source needs a group too")
	case f.Group.Bits() > 0 && !group.Addr().IsMulticast():
		return f, fmt.Errorf("%s is not a multicast group; those are in 224.0.0.0/4 and ff00::/8", prefixText(group))
	case source.IsValid() && source.Addr().Is4() != group.Addr().Is4():
		return f, errors.New("the source and the group must both be IPv4 or both IPv6")
	case len(parts) == 2:
		return f, nil
	}
	key, value, _ := strings.Cut(parts[2], "=")
	if !strings.EqualFold(strings.TrimSpace(key), "rd") {
		return f, fmt.Errorf("only rd=RD may follow the group, not %q", parts[2])
	}
	err = f.RD.UnmarshalText([]byte(strings.TrimSpace(value)))
	return f, err
}

// parsePrefix gives the zero prefix for *.
func parsePrefix(text string) (netip.Prefix, error) {
	text = strings.TrimSpace(text)
	if text == "*" {
		return netip.Prefix{}, nil
	}
	if addr, err := netip.ParseAddr(text); err == nil && addr.Zone() == "" {
		return netip.PrefixFrom(addr.Unmap(), addr.Unmap().BitLen()), nil
	}
	prefix, err := netip.ParsePrefix(text)
	switch {
	case err != nil:
		return prefix, fmt.Errorf("%q is not an address, a prefix or *", text)
	case prefix != prefix.Masked():
		return prefix, fmt.Errorf("%s has host bits set; write %s", prefix, prefix.Masked())
	}
	return prefix, nil
}

func prefixText(p netip.Prefix) string {
	switch {
	case !p.IsValid() || p.Bits() == 0 && p.Addr().Is4():
		return "*"
	case p.IsSingleIP():
		return p.Addr().String()
	}
	return p.String()
}

// String gives a multicast flow as [Parse] reads it, followed by any other components.
func (f Filter) String() string {
	var parts []string
	if f.Group.IsValid() {
		parts = append(parts, prefixText(f.Source), prefixText(f.Group))
	}
	if f.RD != 0 {
		parts = append(parts, "rd="+f.RD.String())
	}
	return cmp.Or(strings.TrimSpace(strings.Join(parts, ",")+" "+f.Other), "any packet")
}

// Multicast reports whether the filter is a multicast flow and no more, so that it can be typed and sent.
func (f Filter) Multicast() bool { return f.Group.IsValid() && f.Other == "" }

// Carries reports whether the filter selects packets to some group in a prefix.
func (f Filter) Carries(groups netip.Prefix) bool {
	return groups.Addr().IsMulticast() && f.Group.Overlaps(groups)
}
