# A router that keeps control of its tree and asks the PCE for the paths.
# The PCE needs the topology: backbone.yaml.
version: 1
topology: backbone.yaml
routers: [ams]
lsps:
  - {name: tv, router: ams, passive: true, bandwidth: 20M, leaves: [dub, mad, vie]}
timeline:
  - {at: 5s, do: add-leaves, lsp: tv, leaves: [lis, waw]}
  - {at: 10s, do: prune-leaves, lsp: tv, leaves: [dub]}
  - {at: 15s, do: reoptimize, lsp: tv, leaves: [waw]}
  - {at: 20s, do: add-leaves, lsp: tv, leaves: [203.0.113.7]} # The PCE cannot reach this one.
