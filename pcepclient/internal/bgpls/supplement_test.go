package bgpls

import (
	"slices"
	"testing"

	. "github.com/pcepcon/pcepcon/pcepclient/internal/bgpbuild"
)

func TestAFileSuppliesEachDirectionOfALink(t *testing.T) {
	r := newRig(t, `
nodes: [{name: r1}, {name: r2}]
links:
  - {a: r2, b: r1, admin_groups: 0x2, reverse_admin_groups: 0x4, a_srv6_sid: "2001:db8:2::1", b_srv6_sid: "2001:db8:1::2"}`)
	learned := r.send(r.connect("192.0.2.250"), slices.Concat(routers(1, 2), Both(1, 2, 10))...)
	contains(t, "the link", string(learned.File()), `a: "r1", b: "r2"`, "admin_groups: 0x4, reverse_admin_groups: 0x2",
		`a_srv6_sid: "2001:db8:1::2"`, `b_srv6_sid: "2001:db8:2::1"`)
}
