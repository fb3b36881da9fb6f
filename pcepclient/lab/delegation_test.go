package lab

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

const twoPaths = `
routers: [{name: ams, redelegation_timeout: 30s, state_timeout: 60s}]
lsps:
  - {name: made, router: ams, initiated: true, to: lon}
  - {name: voice, router: ams, delegated: true, to: "muc=fra,muc"}
`

const madeID = 1

func controlRequest(id uint32) wire.Entry {
	return with(about(id, 0), func(e *wire.Entry) { e.SRP.Flags = wire.SRPControl })
}

func adoption(id uint32) wire.Entry { return wire.Entry{SRP: &wire.SRP{}, LSP: &wire.LSP{PLSPID: id}} }

func TestRevokeReturnAndAskForControl(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := start(t, oneRouter)
		p.do(Event{Action: Revoke, LSP: "tv"})
		p.update(changeTree(tvID, leaves(wire.LeafRemove, "lon")))
		p.expect("tv up "+tvUnchanged, "PCErr srp=1 19/1")
		p.do(Event{Action: Delegate, LSP: "tv"})
		p.expect("tv[D] up " + tvLeaves)

		p.update(with(changePath(voiceID, "ber,prg,muc"), func(e *wire.Entry) { e.LSP.Flags = 0 }))
		p.update(controlRequest(voiceID))
		p.update(controlRequest(99))
		p.expect("srp=2 voice up fra,muc", "srp=3 voice[D] up fra,muc", "PCErr srp=4 19/3")
		p.update(controlRequest(0))
		p.expect("srp=5 tv[D] up "+tvLeaves, "srp=5 voice[D] up fra,muc", "srp=5 local[D] up | 3 bru up bru")
	})
}

func TestControlCanBeDenied(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		refuses(t, oneRouter+"defaults: {grant_control: false}", wire.MsgUpdate, controlRequest(localID), "srp=1 local up | 4 bru up bru")
	})
}

func TestDelegationsSurviveAShortOutage(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := start(t, twoPaths)
		if err := p.lab.Do(Event{Action: Revoke, LSP: "made"}); err == nil {
			t.Error("an initiated LSP was revoked")
		}
		p.conn.Close()
		pass(25 * time.Second)
		p.accept(pceCaps())
		pass(time.Hour)
		p.expect("made[DSC] up lon", "voice[DS] up fra,muc", "#0")
	})
}

func TestOrphansAreAdoptedOrTimeOut(t *testing.T) {
	orphaned := func(t *testing.T) *pce {
		p := start(t, twoPaths)
		p.conn.Close()
		pass(35 * time.Second)
		p.accept(pceCaps())
		p.expect("made[SC] up lon", "voice[DS] up fra,muc", "#0")
		return p
	}
	simulated(t, "adopted", func(t *testing.T) {
		p := orphaned(t)
		p.initiate(removal(madeID))
		p.initiate(adoption(madeID))
		p.initiate(adoption(madeID))
		pass(time.Hour)
		p.expect("PCErr srp=1[R] 19/1", "srp=2 made[DC] up lon", "PCErr srp=3 19/8")
	})
	simulated(t, "replaced", func(t *testing.T) {
		p := orphaned(t)
		p.initiate(newPath("made", "bru", "bru"))
		pass(time.Hour)
		p.expect("made[RC] down lon", "srp=1 made[DC] going-up bru", "made[DC] up bru")
	})
	simulated(t, "timed out", func(t *testing.T) {
		p := orphaned(t)
		pass(22 * time.Second)
		p.expect()
		p.expect("made[RC] down lon")
	})
}

func TestStateTimeoutRestoresTheConfiguration(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := start(t, oneRouter+"defaults: {state_timeout: 1m}")
		p.update(withGroups(changeTree(tvID, leaves(wire.LeafRemove, "lon"), leaves(wire.LeafAdd, "fra=fra")), disjoint(7, wire.DisjointLink)))
		p.do(Event{Action: AddLeaves, LSP: "local", Leaves: []string{"ber"}})
		p.update(about(tvID, 0))
		p.messages()
		pass(58 * time.Second)
		p.expect()
		p.expect("tv up group=7[R] | 2 fra down | 1 lon going-up lon", "tv up | 4 lon up lon")
	})
}

func TestWhatTheOperatorChangedOutlastsTheStateTimeout(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := start(t, oneRouter+"defaults: {state_timeout: 1m}")
		p.update(changeTree(tvID, leaves(wire.LeafAdd, "fra=fra")))
		p.update(about(tvID, 0))
		p.messages()
		p.do(Event{Action: AddLeaves, LSP: "tv", Leaves: []string{"dub=dub"}})
		p.do(Event{Action: PruneLeaves, LSP: "tv", Leaves: []string{"lis"}})
		p.messages()
		pass(time.Minute)
		p.expect("tv up | 2 fra down")
	})
}

func TestTwoPCEs(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		pces := startWith(t, twoPaths, 2)
		primary, backup := pces[0], pces[1]
		backup.accept(pceCaps())
		backup.expect("made[SC] up lon", "voice[S] up fra,muc", "#0")
		primary.accept(pceCaps())
		primary.expect("made[DSC] up lon", "voice[DS] up fra,muc", "#0")

		backup.update(changePath(voiceID, "ber,prg,muc"))
		backup.update(controlRequest(voiceID))
		backup.expect("PCErr srp=1 19/1", "srp=2 voice up fra,muc")
		primary.initiate(newPath("new", "bru", "bru"))
		primary.expect("srp=1 new[DC] going-up bru", "new[DC] up bru")
		backup.expect("new[C] going-up bru", "new[C] up bru")

		primary.do(Event{Action: Disconnect, Router: "ams", PCE: 1})
		pass(29 * time.Second)
		backup.expect()
		backup.expect("made[C] up lon", "voice[D] up fra,muc", "new[C] up bru")
		backup.initiate(adoption(madeID))
		pass(time.Minute)
		backup.expect("srp=3 made[DC] up lon", "new[RC] down bru")

		primary.do(Event{Action: Reconnect, Router: "ams"})
		primary.accept(pceCaps())
		primary.expect("made[SC] up lon", "voice[S] up fra,muc", "#0")
		backup.update(about(voiceID, 0))
		primary.expect("voice[D] up fra,muc")
	})
}

func TestBackupTakesOverFromAPCEThatNeverCame(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		backup := startWith(t, twoPaths, 2)[1]
		pass(time.Hour)
		backup.accept(pceCaps())
		backup.expect("made[SC] up lon", "voice[S] up fra,muc", "#0")
		pass(30 * time.Second)
		backup.expect("made[C] up lon", "voice[D] up fra,muc")
	})
}
