# Routers built on the drafts, which left numbers open. What is not given here is standard.
version: 1
routers:
  # The capability bits as draft-palle-pce-stateful-pce-initiated-p2mp-lsp-03 draws them.
  # "preset: initiated-p2mp-03" says the same.
  - address: 192.0.2.1
    numbers: {capability_n_bit: 26, capability_m_bit: 25, capability_p_bit: 24}

  # Every other kind of number. These values are made up: take yours from the router's manual.
  - address: 192.0.2.2
    numbers:
      s2ls_class: 250
      association_class: 251
      p2mp_ipv4_identifiers_tlv: 65520
      p2mp_ipv6_identifiers_tlv: 65521
      lsp_n_bit: 2
      lsp_f_bit: 3
      disjoint_association_type: 200
      disjointness_tlv: 65522
      # This one marks a router built on draft-ietf-pce-association-diversity-02.
      relaxed_constraint_tlv: 65523
      errors: {"26/6": "5/200"}
