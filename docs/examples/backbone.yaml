# The demo's network: a made-up European backbone, with documentation addresses.
# Metrics follow distance. The SRLGs are 100 North Sea cable, 101 Channel cable,
# 200 Alpine crossing, 300 duct east of Frankfurt, 400 duct south of Amsterdam
# and 500 Danish straits.
version: 1
name: backbone
nodes:
  - {name: ams, router_id: 192.0.2.1, addresses: ["2001:db8::1"], sid: 16001, srv6_sid: "2001:db8:1::1", latitude: 52.37, longitude: 4.90}
  - {name: lon, router_id: 192.0.2.2, addresses: ["2001:db8::2"], sid: 16002, srv6_sid: "2001:db8:2::1", latitude: 51.51, longitude: -0.13}
  - {name: dub, router_id: 192.0.2.3, addresses: ["2001:db8::3"], sid: 16003, srv6_sid: "2001:db8:3::1", latitude: 53.35, longitude: -6.26}
  - {name: par, router_id: 192.0.2.4, addresses: ["2001:db8::4"], sid: 16004, srv6_sid: "2001:db8:4::1", latitude: 48.86, longitude: 2.35}
  - {name: mad, router_id: 192.0.2.5, addresses: ["2001:db8::5"], sid: 16005, srv6_sid: "2001:db8:5::1", latitude: 40.42, longitude: -3.70}
  - {name: lis, router_id: 192.0.2.6, addresses: ["2001:db8::6"], sid: 16006, srv6_sid: "2001:db8:6::1", latitude: 38.72, longitude: -9.14}
  - {name: fra, router_id: 192.0.2.7, addresses: ["2001:db8::7"], sid: 16007, srv6_sid: "2001:db8:7::1", latitude: 50.11, longitude: 8.68}
  - {name: muc, router_id: 192.0.2.8, addresses: ["2001:db8::8"], sid: 16008, srv6_sid: "2001:db8:8::1", latitude: 48.14, longitude: 11.58}
  - {name: vie, router_id: 192.0.2.9, addresses: ["2001:db8::9"], sid: 16009, srv6_sid: "2001:db8:9::1", latitude: 48.21, longitude: 16.37}
  - {name: zrh, router_id: 192.0.2.10, addresses: ["2001:db8::10"], sid: 16010, srv6_sid: "2001:db8:10::1", latitude: 47.38, longitude: 8.54}
  - {name: mil, router_id: 192.0.2.11, addresses: ["2001:db8::11"], sid: 16011, srv6_sid: "2001:db8:11::1", latitude: 45.46, longitude: 9.19}
  - {name: bru, router_id: 192.0.2.12, addresses: ["2001:db8::12"], sid: 16012, srv6_sid: "2001:db8:12::1", latitude: 50.85, longitude: 4.35}
  - {name: cph, router_id: 192.0.2.13, addresses: ["2001:db8::13"], sid: 16013, srv6_sid: "2001:db8:13::1", latitude: 55.68, longitude: 12.57}
  - {name: ber, router_id: 192.0.2.14, addresses: ["2001:db8::14"], sid: 16014, srv6_sid: "2001:db8:14::1", latitude: 52.52, longitude: 13.40}
  - {name: prg, router_id: 192.0.2.15, addresses: ["2001:db8::15"], sid: 16015, srv6_sid: "2001:db8:15::1", latitude: 50.08, longitude: 14.44}
  - {name: waw, router_id: 192.0.2.16, addresses: ["2001:db8::16"], sid: 16016, srv6_sid: "2001:db8:16::1", latitude: 52.23, longitude: 21.01}
links:
  - {a: ams, b: lon, metric: 12, delay: 2400, bandwidth: 100G, srlgs: [100],
     a_addr: 198.51.100.0, b_addr: 198.51.100.1, a_sid: 24000, b_sid: 24001, a_srv6_sid: "2001:db8:1::e2", b_srv6_sid: "2001:db8:2::e1"}
  - {a: ams, b: bru, metric: 6, delay: 1200, bandwidth: 100G, srlgs: [400],
     a_addr: 198.51.100.2, b_addr: 198.51.100.3, a_sid: 24002, b_sid: 24003, a_srv6_sid: "2001:db8:1::e12", b_srv6_sid: "2001:db8:12::e1"}
  - {a: ams, b: fra, metric: 12, delay: 2400, bandwidth: 100G,
     a_addr: 198.51.100.4, b_addr: 198.51.100.5, a_sid: 24004, b_sid: 24005, a_srv6_sid: "2001:db8:1::e7", b_srv6_sid: "2001:db8:7::e1"}
  - {a: ams, b: par, metric: 14, delay: 2800, bandwidth: 100G, srlgs: [400],
     a_addr: 198.51.100.6, b_addr: 198.51.100.7, a_sid: 24006, b_sid: 24007, a_srv6_sid: "2001:db8:1::e4", b_srv6_sid: "2001:db8:4::e1"}
  - {a: ams, b: cph, metric: 21, delay: 4200, bandwidth: 40G, srlgs: [500],
     a_addr: 198.51.100.8, b_addr: 198.51.100.9, a_sid: 24008, b_sid: 24009, a_srv6_sid: "2001:db8:1::e13", b_srv6_sid: "2001:db8:13::e1"}
  - {a: ams, b: ber, metric: 20, delay: 4000, bandwidth: 100G,
     a_addr: 198.51.100.10, b_addr: 198.51.100.11, a_sid: 24010, b_sid: 24011, a_srv6_sid: "2001:db8:1::e14", b_srv6_sid: "2001:db8:14::e1"}
  - {a: ams, b: dub, metric: 27, delay: 5400, bandwidth: 10G,
     a_addr: 198.51.100.12, b_addr: 198.51.100.13, a_sid: 24012, b_sid: 24013, a_srv6_sid: "2001:db8:1::e3", b_srv6_sid: "2001:db8:3::e1"}
  - {a: lon, b: dub, metric: 16, delay: 3200, bandwidth: 40G,
     a_addr: 198.51.100.14, b_addr: 198.51.100.15, a_sid: 24014, b_sid: 24015, a_srv6_sid: "2001:db8:2::e3", b_srv6_sid: "2001:db8:3::e2"}
  - {a: lon, b: par, metric: 12, delay: 2400, bandwidth: 100G, srlgs: [101],
     a_addr: 198.51.100.16, b_addr: 198.51.100.17, a_sid: 24016, b_sid: 24017, a_srv6_sid: "2001:db8:2::e4", b_srv6_sid: "2001:db8:4::e2"}
  - {a: lon, b: bru, metric: 11, delay: 2200, bandwidth: 40G, srlgs: [100],
     a_addr: 198.51.100.18, b_addr: 198.51.100.19, a_sid: 24018, b_sid: 24019, a_srv6_sid: "2001:db8:2::e12", b_srv6_sid: "2001:db8:12::e2"}
  - {a: lon, b: lis, metric: 58, delay: 11600, bandwidth: 10G,
     a_addr: 198.51.100.20, b_addr: 198.51.100.21, a_sid: 24020, b_sid: 24021, a_srv6_sid: "2001:db8:2::e6", b_srv6_sid: "2001:db8:6::e2"}
  - {a: dub, b: par, metric: 26, delay: 5200, bandwidth: 10G, srlgs: [101],
     a_addr: 198.51.100.22, b_addr: 198.51.100.23, a_sid: 24022, b_sid: 24023, a_srv6_sid: "2001:db8:3::e4", b_srv6_sid: "2001:db8:4::e3"}
  - {a: par, b: bru, metric: 9, delay: 1800, bandwidth: 40G,
     a_addr: 198.51.100.24, b_addr: 198.51.100.25, a_sid: 24024, b_sid: 24025, a_srv6_sid: "2001:db8:4::e12", b_srv6_sid: "2001:db8:12::e4"}
  - {a: par, b: mad, metric: 35, delay: 7000, bandwidth: 40G,
     a_addr: 198.51.100.26, b_addr: 198.51.100.27, a_sid: 24026, b_sid: 24027, a_srv6_sid: "2001:db8:4::e5", b_srv6_sid: "2001:db8:5::e4"}
  - {a: par, b: zrh, metric: 17, delay: 3400, bandwidth: 40G,
     a_addr: 198.51.100.28, b_addr: 198.51.100.29, a_sid: 24028, b_sid: 24029, a_srv6_sid: "2001:db8:4::e10", b_srv6_sid: "2001:db8:10::e4"}
  - {a: par, b: fra, metric: 16, delay: 3200, bandwidth: 100G,
     a_addr: 198.51.100.30, b_addr: 198.51.100.31, a_sid: 24030, b_sid: 24031, a_srv6_sid: "2001:db8:4::e7", b_srv6_sid: "2001:db8:7::e4"}
  - {a: mad, b: lis, metric: 17, delay: 3400, bandwidth: 40G,
     a_addr: 198.51.100.32, b_addr: 198.51.100.33, a_sid: 24032, b_sid: 24033, a_srv6_sid: "2001:db8:5::e6", b_srv6_sid: "2001:db8:6::e5"}
  - {a: mad, b: mil, metric: 40, delay: 8000, bandwidth: 10G,
     a_addr: 198.51.100.34, b_addr: 198.51.100.35, a_sid: 24034, b_sid: 24035, a_srv6_sid: "2001:db8:5::e11", b_srv6_sid: "2001:db8:11::e5"}
  - {a: bru, b: fra, metric: 11, delay: 2200, bandwidth: 40G,
     a_addr: 198.51.100.36, b_addr: 198.51.100.37, a_sid: 24036, b_sid: 24037, a_srv6_sid: "2001:db8:12::e7", b_srv6_sid: "2001:db8:7::e12"}
  - {a: fra, b: muc, metric: 10, delay: 2000, bandwidth: 100G, srlgs: [300],
     a_addr: 198.51.100.38, b_addr: 198.51.100.39, a_sid: 24038, b_sid: 24039, a_srv6_sid: "2001:db8:7::e8", b_srv6_sid: "2001:db8:8::e7"}
  - {a: fra, b: zrh, metric: 11, delay: 2200, bandwidth: 100G,
     a_addr: 198.51.100.40, b_addr: 198.51.100.41, a_sid: 24040, b_sid: 24041, a_srv6_sid: "2001:db8:7::e10", b_srv6_sid: "2001:db8:10::e7"}
  - {a: fra, b: prg, metric: 14, delay: 2800, bandwidth: 40G, srlgs: [300],
     a_addr: 198.51.100.42, b_addr: 198.51.100.43, a_sid: 24042, b_sid: 24043, a_srv6_sid: "2001:db8:7::e15", b_srv6_sid: "2001:db8:15::e7"}
  - {a: fra, b: ber, metric: 15, delay: 3000, bandwidth: 100G,
     a_addr: 198.51.100.44, b_addr: 198.51.100.45, a_sid: 24044, b_sid: 24045, a_srv6_sid: "2001:db8:7::e14", b_srv6_sid: "2001:db8:14::e7"}
  - {a: muc, b: vie, metric: 12, delay: 2400, bandwidth: 100G,
     a_addr: 198.51.100.46, b_addr: 198.51.100.47, a_sid: 24046, b_sid: 24047, a_srv6_sid: "2001:db8:8::e9", b_srv6_sid: "2001:db8:9::e8"}
  - {a: muc, b: zrh, metric: 8, delay: 1600, bandwidth: 40G,
     a_addr: 198.51.100.48, b_addr: 198.51.100.49, a_sid: 24048, b_sid: 24049, a_srv6_sid: "2001:db8:8::e10", b_srv6_sid: "2001:db8:10::e8"}
  - {a: muc, b: prg, metric: 10, delay: 2000, bandwidth: 10G,
     a_addr: 198.51.100.50, b_addr: 198.51.100.51, a_sid: 24050, b_sid: 24051, a_srv6_sid: "2001:db8:8::e15", b_srv6_sid: "2001:db8:15::e8"}
  - {a: zrh, b: mil, metric: 7, delay: 1400, bandwidth: 100G, srlgs: [200],
     a_addr: 198.51.100.52, b_addr: 198.51.100.53, a_sid: 24052, b_sid: 24053, a_srv6_sid: "2001:db8:10::e11", b_srv6_sid: "2001:db8:11::e10"}
  - {a: mil, b: vie, metric: 21, delay: 4200, bandwidth: 40G, srlgs: [200],
     a_addr: 198.51.100.54, b_addr: 198.51.100.55, a_sid: 24054, b_sid: 24055, a_srv6_sid: "2001:db8:11::e9", b_srv6_sid: "2001:db8:9::e11"}
  - {a: vie, b: prg, metric: 9, delay: 1800, bandwidth: 40G,
     a_addr: 198.51.100.56, b_addr: 198.51.100.57, a_sid: 24056, b_sid: 24057, a_srv6_sid: "2001:db8:9::e15", b_srv6_sid: "2001:db8:15::e9"}
  - {a: vie, b: waw, metric: 19, delay: 3800, bandwidth: 10G,
     a_addr: 198.51.100.58, b_addr: 198.51.100.59, a_sid: 24058, b_sid: 24059, a_srv6_sid: "2001:db8:9::e16", b_srv6_sid: "2001:db8:16::e9"}
  - {a: prg, b: ber, metric: 9, delay: 1800, bandwidth: 40G,
     a_addr: 198.51.100.60, b_addr: 198.51.100.61, a_sid: 24060, b_sid: 24061, a_srv6_sid: "2001:db8:15::e14", b_srv6_sid: "2001:db8:14::e15"}
  - {a: ber, b: cph, metric: 12, delay: 2400, bandwidth: 40G, srlgs: [500],
     a_addr: 198.51.100.62, b_addr: 198.51.100.63, a_sid: 24062, b_sid: 24063, a_srv6_sid: "2001:db8:14::e13", b_srv6_sid: "2001:db8:13::e14"}
  - {a: ber, b: waw, metric: 17, delay: 3400, bandwidth: 40G,
     a_addr: 198.51.100.64, b_addr: 198.51.100.65, a_sid: 24064, b_sid: 24065, a_srv6_sid: "2001:db8:14::e16", b_srv6_sid: "2001:db8:16::e14"}
  - {a: cph, b: waw, metric: 23, delay: 4600, bandwidth: 10G,
     a_addr: 198.51.100.66, b_addr: 198.51.100.67, a_sid: 24066, b_sid: 24067, a_srv6_sid: "2001:db8:13::e16", b_srv6_sid: "2001:db8:16::e13"}
