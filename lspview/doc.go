// Package lspview is what the PCE knows: sessions, LSPs, leaves, groups,
// requests, messages and history, with the queries and the diagnosis built on
// them. It has no sockets and no wire types.
//
// A [Store] is written through one [Feed] per connection and by whoever sends
// requests ([Store.Track]). It is read through [Reader], whose queries and
// results are plain values that survive JSON, so that a screen works alike on a
// local store and on a remote one. Results never alias the store.
//
// Text from a peer is made inert on the way in (see [Inert]), so every string
// in a result is safe to print.
//
// This package only aliases and forwards. The work is done under internal, where
// each package imports only those after it: export, diagnose, layout, query,
// requests, msglog, db, snapshot, network, packed, model. The small packages
// there are helpers. db calls upward only through its observers.
package lspview
