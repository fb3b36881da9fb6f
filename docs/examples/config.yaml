# A speaker beside production routers. Replace the addresses and file names with your own.
version: 1
listen: [192.0.2.100:4189, "[2001:db8::100]:4189"]
allow: [192.0.2.0/24]
topology: topology.yaml
read_only: true

defaults:
  keepalive: 30
  dead_timer: 120

routers:
  # An entry admits its routers too. The longest prefix that matches counts.
  - address: 198.51.100.0/24
    md5_key_env: EDGE_KEY
  - address: 198.51.100.7
    profile: cisco
    md5_key_file: keys/core7
    capabilities: {p2mp_initiate: false}
  - address: 2001:db8:1::/48
    tls: {cert: pce.pem, key: pce.key, ca: routers-ca.pem}
  # This one waits for its PCE.
  - address: 203.0.113.9
    dial: true

timeouts:
  request: 30s
limits:
  sessions: 500
  log_bytes: 64MiB
log:
  format: json
