package lab

import (
	"fmt"
	"slices"

	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

// suffer makes a router lose its sessions or its state, or misbehave, as an event orders.
func (r *router) suffer(e Event) (err error) {
	switch e.Action {
	case DropSession:
		err = r.eachPeer(e, (*peer).drop)
	case Disconnect:
		err = r.eachPeer(e, func(p *peer) { p.unplugged = true; p.drop() })
	case Reconnect:
		err = r.eachPeer(e, func(p *peer) { p.unplugged = false })
	case Restart:
		r.restart()
	case Ignore:
		r.toIgnore = max(e.Count, 1)
	case Refuse:
		r.toRefuse = max(e.Count, 1)
		r.refuseWith, err = e.errorCode()
	case LoseFragment:
		err = r.loseFragment(e)
	}
	return err
}

func (r *router) eachPeer(e Event, act func(*peer)) error {
	if e.PCE > len(r.peers) {
		return fmt.Errorf("there is no PCE number %d", e.PCE)
	}
	for i, p := range r.peers {
		if e.PCE == 0 || e.PCE == i+1 {
			act(p)
		}
	}
	return nil
}

func (r *router) loseFragment(e Event) error {
	l := r.byName[e.LSP]
	if l != nil && !l.p2mp {
		return fmt.Errorf("%s is not a tree, so it is never sent in fragments", l.name)
	}
	r.toTruncate = max(e.Count, 1)
	if l == nil {
		return nil
	}
	return r.eachPeer(e, func(p *peer) {
		if p.synced() {
			p.conn.report(l, news{})
		}
	})
}

// restart loses all but the configuration, the database version included.
func (r *router) restart() {
	for _, p := range r.peers {
		p.drop()
		cancel(&p.redelegation)
		p.met = false
	}
	for _, l := range r.lsps {
		r.stopSignalling(l)
		cancel(&l.flush)
	}
	r.boot()
	r.offerToFirstPeer()
	for _, l := range slices.Clone(r.lsps) {
		if l.initiated {
			r.remove(l, request{})
		}
		for _, f := range l.leaves {
			f.status = wire.StatusDown
		}
	}
	r.networkChanged()
}

// withoutLastFragment makes an entry that fits one message into the first of two.
func withoutLastFragment(messages []*wire.Message) []*wire.Message {
	if len(messages) > 1 {
		return messages[:len(messages)-1]
	}
	if rp := wire.Find[*wire.RP](messages[0].Objects); rp != nil {
		rp.Flags |= wire.RPFragment
	} else {
		wire.Find[*wire.LSP](messages[0].Objects).Flags |= wire.LSPFragment
	}
	return messages
}
