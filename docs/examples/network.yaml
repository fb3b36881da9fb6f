# A small backbone that shows most keys of the topology format.
version: 1
nodes:
  - {name: ams, router_id: 192.0.2.1, sid: 16001}
  - {name: lon, router_id: 192.0.2.2, sid: 16002}
  - {name: par, router_id: 192.0.2.3, sid: 16003}
  - {name: fra, router_id: 192.0.2.4, sid: 16004}
  - {name: zrh, router_id: 192.0.2.5, sid: 16005}
  - {name: mil, router_id: 192.0.2.6, sid: 16006}
  - {name: vie, router_id: 192.0.2.7, sid: 16007}
  - {name: dub, router_id: 192.0.2.8, sid: 16008}
links:
  # Both cables under the Channel come ashore in one duct.
  - {a: ams, b: lon, metric: 10, delay: 3ms, bandwidth: 100G, srlgs: [1]}
  - {a: lon, b: par, metric: 10, delay: 3ms, bandwidth: 100G, srlgs: [1]}
  - {a: lon, b: dub, metric: 15, delay: 4ms, bandwidth: 10G}
  - {a: ams, b: par, metric: 15, delay: 4ms, bandwidth: 100G}
  # Parallel links are told apart by their addresses and adjacency SIDs.
  - {a: ams, b: fra, metric: 10, delay: 3ms, bandwidth: 100G,
     a_addr: 198.51.100.0, b_addr: 198.51.100.1, a_sid: 24001, b_sid: 24001}
  - {a: ams, b: fra, metric: 10, delay: 5ms, bandwidth: 10G, admin_groups: 0x1,
     a_addr: 198.51.100.2, b_addr: 198.51.100.3, a_sid: 24002, b_sid: 24002}
  - {a: par, b: zrh, metric: 15, delay: 4ms, bandwidth: 100G}
  - {a: par, b: mil, metric: 25, delay: 6ms, bandwidth: 10G}
  - {a: fra, b: zrh, metric: 10, delay: 3ms, bandwidth: 100G}
  - {a: fra, b: vie, metric: 18, delay: 5ms, bandwidth: 100G}
  - {a: zrh, b: mil, metric: 10, delay: 2ms, bandwidth: 100G}
  - {a: mil, b: vie, metric: 12, te_metric: 30, delay: 6ms, bandwidth: 10G}
