# Router settings in the manner of each vendor's system. They are our reading of
# public documents: none was compared with the vendor's router. A setting is
# documented or reported unless a comment says otherwise. A choice that the
# documents do not settle has the lab's default.
junos:
  open: {enterprise: 2636, association_types: [1], no_srv6_sub_tlv: true, no_policy_tlv: true}
  capabilities: {disjoint: false, db_version: false, triggered_resync: false}
  accepts: {sero: false, ipv6_trees: false} # recalled
  compress: false
  branch_lsps: true # assumed
  grant_control: false # recalled
  redelegation_timeout: 30s
  state_timeout: 60s
  style:
    tree_change: make-before-break
    graft_in_place: true # recalled
    bad_path: abandon # assumed
    leaves: all
    end_points: per-leaf
    rro: both
    labels: true

ios-xr: # That it has no RFC 8623 trees is assumed.
  open: {association_types: [3, 5, 9], tlvs: [73], no_policy_tlv: true}
  capabilities: {rsvp_te: false, p2mp_report: false, p2mp_update: false, p2mp_initiate: false, db_version: false, triggered_resync: false, flowspec: false}
  style: {sync: early-marker}

nokia: # That it has no RFC 8623 trees is assumed.
  open: {tlvs: [101, 114]}
  capabilities: {p2mp_report: false, p2mp_update: false, p2mp_initiate: false, db_version: false, triggered_resync: false, srv6: false, sr_policy: false, flowspec: false}
  redelegation_timeout: 90s
  state_timeout: 180s
  style: {attributes: twice, sync: with-removed}
