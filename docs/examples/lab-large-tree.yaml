# A tree of 10,000 receivers, which takes several messages to report.
version: 1
routers: [ams]
lsps:
  - {name: iptv, router: ams, delegated: true, bandwidth: 8M, leaves: [10.0.0.1-10.0.39.16]}
timeline:
  - {at: 10s, do: fail-link, link: par--mad}
  - {at: 20s, do: prune-leaves, lsp: iptv, leaves: [10.0.0.1-10.0.3.232]}
