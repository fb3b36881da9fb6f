// Package query filters, sorts and cuts windows from the lists, and takes the
// snapshots that the diagnosis works on.
package query

import (
	"github.com/pcepcon/pcepcon/lspview/internal/db"
	"github.com/pcepcon/pcepcon/lspview/internal/msglog"
	"github.com/pcepcon/pcepcon/lspview/internal/requests"
)

// Reader answers queries. It returns only copies, and changes nothing that routers said.
type Reader struct {
	db       *db.DB
	requests *requests.Table
	log      *msglog.Log

	// What is kept between queries. The database's lock guards it.
	orders     []*order
	nodeRanks  []uint32
	lastSearch *logSearch
}

// New returns a reader of the three.
func New(d *db.DB, tracked *requests.Table, log *msglog.Log) *Reader {
	return &Reader{db: d, requests: tracked, log: log}
}

// Reset drops what is kept between queries.
func (rd *Reader) Reset() { rd.orders, rd.nodeRanks, rd.lastSearch = nil, nil, nil }
