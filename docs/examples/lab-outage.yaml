# A bad evening on the demo's network: two cuts, one repair, and a router that
# loses its session while its trees change.
version: 1
timeline:
  - {at: 5s, do: fail-link, link: par--mad}
  - {at: 15s, do: drop-session, router: fra}
  - {at: 15s, do: fail-link, link: fra--muc}
  - {at: 45s, do: restore-link, link: par--mad}
