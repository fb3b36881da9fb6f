# For the demo: pcepcon apply docs/examples/trees.yaml
version: 1
trees:
  # Created if it is missing. Leaves with no hops get computed paths.
  - name: tv-kids
    pcc: ams
    bandwidth: 5M
    objective: mct
    leaves: [lon, dub, vie, waw]

  # It exists: lis is pruned, mad is added, prg moves, and the rest stay put.
  - name: tv-news
    pcc: lon
    leaves:
      - bru
      - fra
      - cph
      - par
      - mad
      - prg=bru,fra,muc,prg

lsps:
  - name: gold-vie
    pcc: ams
    to: vie
    color: 300
    avoid: [muc]

  - name: transit-prg
    pcc: waw
    absent: true
