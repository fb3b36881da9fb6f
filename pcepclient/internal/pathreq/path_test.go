package pathreq

import (
	"testing"

	"github.com/pcepcon/pcepcon/pcepclient/internal/hops"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

var mandatory = wire.Header{Process: true}

func TestPathMeetsTheRequestsConstraints(t *testing.T) {
	const shortest, direct = "ERO R1 R3 R4 R2 PE2", "ERO R1 R2 PE2"
	b := newBench(t)
	exclude := func(name string, what uint8, wish bool) *wire.XRO {
		return &wire.XRO{Subobjects: []wire.Subobject{&wire.IPPrefix{Addr: b.addr(name), Bits: 32, Flags: what, Loose: wish}}}
	}
	metrics := func(list ...*wire.Metric) wire.Attributes { return wire.Attributes{Metrics: list} }
	for name, c := range map[string]struct {
		attributes wire.Attributes
		want       string
	}{
		"none":             {wire.Attributes{}, shortest},
		"bandwidth fits":   {wire.Attributes{Bandwidth: &wire.Bandwidth{BytesPerSecond: 100e6}}, shortest},
		"bandwidth":        {wire.Attributes{Bandwidth: &wire.Bandwidth{BytesPerSecond: 200e6}}, direct},
		"affinity":         {wire.Attributes{LSPA: &wire.LSPA{ExcludeAny: 4}}, direct},
		"fewest hops":      {metrics(&wire.Metric{Type: wire.MetricHops, Flags: wire.MetricComputed}), direct + "; hop count=3"},
		"computed cost":    {metrics(&wire.Metric{Type: wire.MetricIGP, Flags: wire.MetricComputed}), shortest + "; IGP=5"},
		"bound":            {metrics(&wire.Metric{Type: wire.MetricHops, Flags: wire.MetricBound, Value: 4}), direct},
		"bound too tight":  {metrics(&wire.Metric{Type: wire.MetricIGP, Flags: wire.MetricBound, Value: 4}), "NO-PATH"},
		"negative bound":   {metrics(&wire.Metric{Type: wire.MetricIGP, Flags: wire.MetricBound, Value: -1}), "NO-PATH"},
		"optional metric":  {metrics(&wire.Metric{Type: 14}), shortest},
		"mandatory metric": {metrics(&wire.Metric{Header: mandatory, Type: 14}), "error 4/4"},
		"repeated bound": {metrics(
			&wire.Metric{Type: wire.MetricIGP, Flags: wire.MetricBound, Value: 9}, &wire.Metric{Type: wire.MetricIGP, Flags: wire.MetricBound, Value: 1},
		), shortest},
		"optional objective":  {wire.Attributes{Objective: &wire.Objective{Function: 2}}, shortest},
		"mandatory objective": {wire.Attributes{Objective: &wire.Objective{Header: mandatory, Function: 2}}, "error 4/4"},
		"include":             {wire.Attributes{IRO: hops.Route(wire.IRO, b.path("R6"))}, "ERO R1 R3 R5 R6 PE4 R4 R2 PE2"},
		"include unknown": {wire.Attributes{
			IRO: &wire.Route{Header: mandatory, Kind: wire.IRO, Subobjects: []wire.Subobject{wire.Host(b.addr("10.9.9.9"))}},
		}, "NO-PATH"},
		"exclude node":      {wire.Attributes{XRO: exclude("R4", wire.ExcludeNode, false)}, direct},
		"exclude interface": {wire.Attributes{XRO: exclude("10.0.13.3", wire.ExcludeInterface, false)}, direct},
		"exclude its SRLGs": {wire.Attributes{XRO: exclude("10.0.13.1", wire.ExcludeSRLGs, false)}, direct},
		"exclude SRLG":      {wire.Attributes{XRO: &wire.XRO{Subobjects: []wire.Subobject{&wire.SRLG{ID: 7}}}}, direct},
		"exclude a cut":     {wire.Attributes{XRO: exclude("R1", wire.ExcludeNode, false)}, "NO-PATH"},
		"wish granted":      {wire.Attributes{XRO: exclude("R4", wire.ExcludeNode, true)}, direct},
		"wish not granted":  {wire.Attributes{XRO: exclude("R1", wire.ExcludeNode, true)}, shortest},
	} {
		t.Run(name, func(t *testing.T) {
			b := newBench(t)
			request := b.request(1, "PE1", "PE2")
			request.Attributes = c.attributes
			b.expect(request, c.want)
		})
	}
}

func TestNoPathSaysWhichEndIsUnknown(t *testing.T) {
	b := newBench(t)
	b.expect(b.request(1, "PE1", "island"), "NO-PATH")
	b.expect(b.request(1, "PE1", "10.9.9.9"), "NO-PATH; 0x2")
	b.expect(b.request(1, "10.9.9.9", "PE2"), "NO-PATH; 0x4")
	request := b.request(1, "PE1", "PE2")
	b.Topology = nil
	b.expect(request, "NO-PATH")
}

func TestSegmentListsKeepWithinTheMSD(t *testing.T) {
	b := newBench(t)
	request := b.request(1, "PE1", "PE2")
	request.RP.TLVs = []wire.TLV{&wire.PathSetupType{Type: 1}}
	b.expect(request, "ERO 16012")
	if reply := b.ask(nil, request)[0].Messages[0].Entries()[0]; reply.SetupType() != 1 {
		t.Errorf("the reply has setup type %v", reply.SetupType())
	}

	request.LSPA = &wire.LSPA{ExcludeAny: 4}
	request.Metrics = []*wire.Metric{{Type: wire.MetricSIDDepth, Flags: wire.MetricBound | wire.MetricComputed, Value: 3}}
	b.expect(request, "ERO 16001 24012 16012; SID depth=3")
	request.Metrics[0].Value = 2
	b.expect(request, "NO-PATH")
	request.Metrics[0].Value = 5
	b.expect(request, "error 10/9")
	request.Metrics, b.Session.Peer.Capabilities.MSD = nil, 2
	b.expect(request, "NO-PATH")
}

func TestBadRequestsAreRefusedOneByOne(t *testing.T) {
	b := newBench(t)
	noEnds, vendor, setup := b.request(2, "PE1", "R1"), b.request(3, "PE1", "R1"), b.request(4, "PE1", "R1")
	noEnds.EndPoints = nil
	vendor.Vendor = []*wire.Vendor{{Header: mandatory, Enterprise: 32473}}
	setup.RP.TLVs = []wire.TLV{&wire.PathSetupType{Type: 2}}
	responses := b.ask(nil, b.request(0, "PE1", "R1"), noEnds, vendor, setup, b.request(5, "PE1", "R1"))
	b.expectAll(responses, "error 8/0 | error 6/3 | error 4/1 | error 21/1 | ERO R1")
	for i, r := range responses {
		if r.Fatal() != (i == 3) {
			t.Errorf("response %d: Fatal = %v", i, r.Fatal())
		}
	}
}
