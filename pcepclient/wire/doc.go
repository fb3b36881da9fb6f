// Package wire reads and writes PCEP, the Path Computation Element Protocol.
//
// It works at three levels.
//
// A [Message] is a list of objects, which hold TLVs and subobjects. [Decode]
// refuses only bytes whose lengths do not add up. Whatever it does not know,
// or knows with another size, it keeps as a [RawObject], [RawTLV] or
// [RawSubobject], so that [Message.Encode] gives the same bytes back.
//
// The grammar groups those objects by meaning. [Message.Entries] gives the
// reports, updates, initiations, requests or replies of a message, each with
// the PCErr that it earns, and [NewMessage] puts entries in the order that the
// RFCs ask for. [Message.Errors] and [Open.Capabilities] do likewise.
//
// For people, [Inspect] names every field with its bytes and notes departures
// from the RFCs, and [ToYAML] and [FromYAML] give a form that can be edited.
//
// Each element has one layout method that lists its fields in wire order.
// Decoding, encoding, the field tree and the YAML form all run that method.
//
// It knows the elements of RFC 5440, 5521, 5541, 7470, 8231, 8232, 8253, 8281,
// 8306, 8408, 8623, 8664, 8697, 8741, 8745, 8800, 9168 (with 8955 and 8956), 9603,
// 9604, 9753 and 9862. It also knows the Color TLV, Cisco's color, preference and
// binding TLVs, older Junos's SR policy, SR subobject type 5, and the diversity
// draft's RELAXED-CONSTRAINT-TLV.
package wire
