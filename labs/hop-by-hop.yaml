name: hop-by-hop
description: >-
  RSVP-TE with no explicit route, under an IGP that takes 500 ms to converge. After the cut, east's
  first Path follows the old route into a dead end at C; its second, after a back-off, goes round.
  With `--set routing.convergence=0`, the first goes round.
topology:
  links:
    - {a: A, b: B, km: 100}
    - {a: B, b: C, km: 100}
    - {a: C, b: D, km: 100}
    - {a: A, b: E, km: 100}
    - {a: E, b: F, km: 100}
    - {a: F, b: G, km: 100}
    - {a: G, b: D, km: 100}
wavelengths: 4
routing: {policy: fewest-hops, convergence: 500ms}
signalling: {hop_by_hop: always, crankback: none}
restoration: {attempts: 2, backoff: 700ms}
events:
  - {at: 0s, connect: {name: east, from: A, to: D}}
  - {at: 0.9s, expect: {name: east, state: up, route: [A, B, C, D]}}
  - {at: 1s, cut: [C, D]}
  - {at: 4s, expect: {name: east, state: up, route: [A, E, F, G, D]}}
