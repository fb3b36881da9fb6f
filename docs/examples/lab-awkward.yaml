# Routers that a PCE must cope with.
version: 1
routers:
  - name: ams # sends short fragments, and reports as tersely as RFC 8623 allows
    max_message: 256
    terse_reports: true
  - name: lon # reports its trees, but lets no PCE create or change one
    capabilities: {p2mp_update: false, p2mp_initiate: false}
  - name: par # waits to be asked for its state, and keeps its delegations to itself
    capabilities: {triggered_sync: true}
    grant_control: false
  - name: mil # refuses a tree that has SEROs; `pcepcon check` finds the setting for it
    accepts: {sero: false}
lsps:
  - {name: tv, router: ams, delegated: true, leaves: [dub, lis, mad, mil, vie, waw, cph]}
  - {name: news, router: lon, delegated: true, leaves: [bru, fra]}
  - {name: voice, router: par, delegated: true, to: vie}
timeline:
  - {at: 1s, do: refuse, router: ams, error: 24/2}
  - {at: 1s, do: ignore, router: lon}
  - {at: 5s, do: revoke, lsp: voice}
  - {at: 10s, do: lose-fragment, lsp: tv} # The PCE should answer 18/2 when its timer runs out.
