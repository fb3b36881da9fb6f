# Routers built on the drafts, which left numbers open. What is not given here is standard.
version: 1
routers:
  # The capability bits as draft-palle-pce-stateful-pce-initiated-p2mp-lsp-03 draws them.
  # "preset: initiated-p2mp-03" says the same. The standard bits are 25, 24 and 23.
  # All bits are counted from the high end.
  - address: 192.0.2.1
    numbers: {capability_n_bit: 26, capability_m_bit: 25, capability_p_bit: 24}

  # All the other keys. These values are made up: take yours from the router's manual.
  - address: 192.0.2.2
    numbers:                             # standard:
      s2ls_class: 250                    # 41
      association_class: 251             # 40
      p2mp_ipv4_identifiers_tlv: 65520   # 32
      p2mp_ipv6_identifiers_tlv: 65521   # 33
      lsp_n_bit: 2                       # 3
      lsp_f_bit: 1                       # 2
      lsp_e_bit: 3                       # 1
      disjoint_association_type: 200     # 2
      disjointness_tlv: 65522            # 46
      not_disjoint_bit: 9                # 11, in the NO-PATH-VECTOR
      disjoint_unsupported_bit: 8        # 10, in the NO-PATH-VECTOR
      flowspec_class: 252                # 43
      flowspec_capability_tlv: 65524     # 51
      flow_filter_tlv: 65525             # 52
      flow_rd_type: 300                  # 256
      flow_ipv4_multicast_type: 301      # 257
      flow_ipv6_multicast_type: 302      # 258
      # Only for a router built on draft-ietf-pce-association-diversity-02.
      # It gets this TLV when its group is not disjoint.
      relaxed_constraint_tlv: 65523
      # For such a router, the error for 26/6 also stands for 26/5.
      # It is sent once to the group's other such routers too.
      errors: {"26/6": "5/200"}
