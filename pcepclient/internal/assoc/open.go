package assoc

import (
	"cmp"
	"slices"

	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

// ListsTwice reports whether an Open repeats its list of association types or of
// ranges (RFC 8697 §4.1.1 and §5.1).
func ListsTwice(open *wire.Open) bool {
	counts := map[wire.TLVType]int{}
	for _, tlv := range open.TLVs {
		counts[tlv.Code()]++
	}
	return counts[wire.TLVAssociationTypes] > 1 || counts[wire.TLVAssociationRanges] > 1
}

// ValidRanges applies RFC 8697 §5.1 to the ranges of the types that are supported.
func ValidRanges(ranges []wire.AssociationRange, supported ...wire.AssociationType) bool {
	ranges = slices.SortedFunc(slices.Values(ranges), func(a, b wire.AssociationRange) int { return cmp.Compare(a.Start, b.Start) })
	taken := map[wire.AssociationType]int{} // The highest ID so far; 0 is reserved.
	for _, r := range ranges {
		if !slices.Contains(supported, r.Type) {
			continue
		}
		if r.Count == 0 || int(r.Start) <= taken[r.Type] || int(r.Start)+int(r.Count) > wire.AllAssociations {
			return false
		}
		taken[r.Type] = int(r.Start) + int(r.Count) - 1
	}
	return true
}
