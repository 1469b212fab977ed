name: mixed
description: A cut sends a lightpath over a numbered link and through a plain node.
topology:
  nodes:
    D: {signalling: {plain: true}}  # no private objects, RFC 2961, RRO, Hello or RFC 5063
  links:
    - {a: A, b: B, km: 200}
    - {a: B, b: C, km: 200, addresses: [192.0.2.5, 192.0.2.6]}
    - {a: A, b: D, km: 300, addresses: [192.0.2.1, 192.0.2.2]}
    - {a: D, b: C, km: 300}
# D acknowledges nothing, so a tear that it sends or gets is sure only once soft state has expired.
signalling: {refresh: 1s, summary_refresh: true}
events:
  - {at: 0s, connect: {name: east, from: A, to: C, route: [A, B, C]}}
  - {at: 2s, cut: [B, C]}
  - {at: 3s, expect: {name: east, state: up, route: [A, D, C]}}
