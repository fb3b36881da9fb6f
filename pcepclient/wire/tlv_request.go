package wire

// PathSetupType is the PATH-SETUP-TYPE TLV of an RP or SRP object (RFC 8408 §4).
type PathSetupType struct {
	Type     SetupType
	reserved uint32
}

func (*PathSetupType) Code() TLVType { return TLVPathSetupType }

func (t *PathSetupType) layout(c *codec) {
	reserved(c, &t.reserved, 24)
	named(c, &t.Type, 8, "Setup type")
}

// NoPathReasons are the flags of the NO-PATH-VECTOR TLV.
type NoPathReasons uint32

const (
	NoPathPCEUnavailable      NoPathReasons = 0x1
	NoPathUnknownDestination  NoPathReasons = 0x2
	NoPathUnknownSource       NoPathReasons = 0x4
	NoPathUnreachableLeaves   NoPathReasons = 0x80     // RFC 8306 §3.16
	NoPathNotDisjoint         NoPathReasons = 0x100000 // RFC 8800 §5.6
	NoPathDisjointUnsupported NoPathReasons = 0x200000
)

var noPathReasons = []flagDef{
	flag(NoPathDisjointUnsupported, "disjoint-unsupported", "that kind of disjointness is not supported"),
	flag(NoPathNotDisjoint, "not-disjoint", "no disjoint path"),
	flag(NoPathReasons(0x80000), "load-balancing", "the load cannot be spread"),
	flag(NoPathReasons(0x40000), "label-range", "no label in the range"),
	flag(NoPathReasons(0x20000), "endpoint-label-range", "no end point label in the range"),
	flag(NoPathReasons(0x10000), "endpoint-label", "no end point label"),
	flag(NoPathReasons(0x8000), "granularity", "granularity not supported"),
	flag(NoPathReasons(0x4000), "resources", "no resources"),
	flag(NoPathReasons(0x2000), "protection", "protection does not match"),
	flag(NoPathReasons(0x1000), "not-in-domain", "the destination is not in that domain"),
	flag(NoPathReasons(0x800), "domain-resources", "a domain has no resources"),
	flag(NoPathReasons(0x400), "child-pce", "a child PCE does not answer"),
	flag(NoPathReasons(0x200), "unknown-domain", "unknown destination domain"),
	flag(NoPathReasons(0x100), "rwa", "wavelength constraints not met"),
	flag(NoPathUnreachableLeaves, "unreachable-leaves", "some leaves cannot be reached"),
	flag(NoPathReasons(0x40), "gco", "no global solution"),
	flag(NoPathReasons(0x20), "gco-migration", "no way to migrate"),
	flag(NoPathReasons(0x10), "path-key", "a path key could not be expanded"),
	flag(NoPathReasons(0x8), "brpc", "the BRPC chain is unavailable"),
	flag(NoPathUnknownSource, "unknown-source", "unknown source"),
	flag(NoPathUnknownDestination, "unknown-destination", "unknown destination"),
	flag(NoPathPCEUnavailable, "unavailable", "the PCE is unavailable"),
}

// Has reports whether all the given flags are set.
func (f NoPathReasons) Has(flags NoPathReasons) bool { return f&flags == flags }

// NoPathVector says why there is no path (RFC 5440 §7.5).
type NoPathVector struct{ Reasons NoPathReasons }

func (*NoPathVector) Code() TLVType     { return TLVNoPathVector }
func (t *NoPathVector) layout(c *codec) { flags(c, &t.Reasons, 32, "Reasons", noPathReasons) }

// OverloadDuration says for how long a PCE expects to be overloaded (RFC 5440 §7.14).
type OverloadDuration struct{ Seconds uint32 }

func (*OverloadDuration) Code() TLVType     { return TLVOverloadDuration }
func (t *OverloadDuration) layout(c *codec) { number(c, &t.Seconds, 32, "Seconds") }

// RequestMissing names a request of an SVEC that never came (RFC 5440 §7.15).
type RequestMissing struct{ RequestID uint32 }

func (*RequestMissing) Code() TLVType     { return TLVRequestMissing }
func (t *RequestMissing) layout(c *codec) { number(c, &t.RequestID, 32, "Request ID") }

// VendorTLV is [Vendor] as a TLV (RFC 7470 §4).
type VendorTLV struct {
	padding
	Enterprise uint32
	TLVs       []TLV
	Data       []byte
}

func (*VendorTLV) Code() TLVType     { return TLVVendor }
func (t *VendorTLV) layout(c *codec) { c.vendorInformation(&t.Enterprise, &t.TLVs, &t.Data) }
