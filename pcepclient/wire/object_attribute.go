package wire

// Bandwidth is the BANDWIDTH object (RFC 5440 §7.7).
type Bandwidth struct {
	Header
	Existing       bool // object type 2: what an LSP that is being reoptimised has now
	BytesPerSecond float32
}

func (o *Bandwidth) Code() (ObjectClass, uint8) { return ClassBandwidth, 1 + bit(o.Existing) }

func (o *Bandwidth) layout(c *codec) { c.float(&o.BytesPerSecond, "Bytes per second") }

// MetricType says what a METRIC object measures.
type MetricType uint8

const (
	MetricIGP       MetricType = 1
	MetricTE        MetricType = 2
	MetricHops      MetricType = 3
	MetricP2MPIGP   MetricType = 8
	MetricP2MPTE    MetricType = 9
	MetricP2MPHops  MetricType = 10
	MetricSIDDepth  MetricType = 11
	MetricDelay     MetricType = 12
	MetricP2MPDelay MetricType = 15
)

var metricNames = []string{1: "IGP", "TE", "hop count", "total bandwidth", "highest link load", "total IGP cost",
	"total TE cost", "P2MP IGP", "P2MP TE", "P2MP hop count", "SID depth", "delay", "delay variation", "loss",
	"P2MP delay", "P2MP delay variation", "P2MP loss", "adaptations", "layers", "domains", "border nodes",
	"least delay", "P2MP least delay", "bandwidth metric", "P2MP bandwidth metric"}

func (t MetricType) String() string { return nameOf(metricNames, t, "metric") }

// MetricFlags are the flags of the METRIC object.
type MetricFlags uint8

const (
	MetricBound    MetricFlags = 0x1
	MetricComputed MetricFlags = 0x2
)

var metricFlags = []flagDef{flag(MetricComputed, "C", "reply with the computed value"), flag(MetricBound, "B", "bound")}

// Has reports whether all the given flags are set.
func (f MetricFlags) Has(flags MetricFlags) bool { return f&flags == flags }

// Metric is the METRIC object (RFC 5440 §7.8).
type Metric struct {
	Header
	Flags    MetricFlags
	Type     MetricType
	Value    float32
	reserved uint16
}

func (*Metric) Code() (ObjectClass, uint8) { return ClassMetric, 1 }

func (o *Metric) layout(c *codec) {
	reserved(c, &o.reserved, 16)
	flags(c, &o.Flags, 8, "Flags", metricFlags)
	named(c, &o.Type, 8, "Metric type")
	c.float(&o.Value, "Value")
}

// LSPALocalProtection is the L flag of the LSPA object.
const LSPALocalProtection uint8 = 0x1

var lspaFlags = []flagDef{flag(uint8(2), "E", "protection enforced"), flag(LSPALocalProtection, "L", "local protection wanted")}

// LSPA holds an LSP's affinities and priorities (RFC 5440 §7.11).
type LSPA struct {
	Header
	ExcludeAny, IncludeAny, IncludeAll uint32
	SetupPriority, HoldingPriority     uint8
	Flags                              uint8
	reserved                           uint8
	TLVs                               []TLV
}

func (*LSPA) Code() (ObjectClass, uint8) { return ClassLSPA, 1 }

func (o *LSPA) layout(c *codec) {
	number(c, &o.ExcludeAny, 32, "Exclude any")
	number(c, &o.IncludeAny, 32, "Include any")
	number(c, &o.IncludeAll, 32, "Include all")
	number(c, &o.SetupPriority, 8, "Setup priority")
	number(c, &o.HoldingPriority, 8, "Holding priority")
	flags(c, &o.Flags, 8, "Flags", lspaFlags)
	reserved(c, &o.reserved, 8)
	c.tlvs(&o.TLVs, commonTLVs)
}

// ObjectiveCode names an objective function.
type ObjectiveCode uint16

const (
	ObjectiveMCP ObjectiveCode = 1  // least-cost path
	ObjectiveSPT ObjectiveCode = 7  // shortest-path tree
	ObjectiveMCT ObjectiveCode = 8  // least-cost tree
	ObjectiveMSL ObjectiveCode = 15 // fewest shared links
	ObjectiveMSS ObjectiveCode = 16 // fewest shared SRLGs
	ObjectiveMSN ObjectiveCode = 17 // fewest shared nodes
)

var objectiveNames = []string{1: "MCP", "MLP", "MBP", "MBC", "MLL", "MCC", "SPT", "MCT", "MPLP", "MUP", "MRUP",
	"MTD", "MBN", "MCTD", "MSL", "MSS", "MSN"}

func (o ObjectiveCode) String() string { return nameOf(objectiveNames, o, "objective") }

// Objective is the OF object (RFC 5541 §3.1).
type Objective struct {
	Header
	Function ObjectiveCode
	reserved uint16
	TLVs     []TLV
}

func (*Objective) Code() (ObjectClass, uint8) { return ClassObjective, 1 }

func (o *Objective) layout(c *codec) {
	named(c, &o.Function, 16, "Function")
	reserved(c, &o.reserved, 16)
	c.tlvs(&o.TLVs, objectiveTLVs)
}
