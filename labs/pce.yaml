name: pce
description: Ingresses ask a stateful PCE; it restores a cut's lightpaths together, then crashes.
topology:
  links:
    - {a: A, b: B, km: 200}
    - {a: B, b: C, km: 200}
    - {a: A, b: D, km: 300}
    - {a: D, b: C, km: 300}
    - {a: E, b: A, km: 100}
wavelengths: 4
routing: {policy: shortest}
pce: {node: D}
events:
  # Both ask in the same instant, and get different wavelengths.
  - {at: 0s, connect: {name: red, from: A, to: C}}
  - {at: 0s, connect: {name: blue, from: E, to: C}}
  - {at: 1s, cut: [B, C]}
  - {at: 2s, expect: {name: red, state: up, route: [A, D, C]}}
  - {at: 2s, expect: {name: blue, state: up, route: [E, A, D, C]}}
  # What is lit stays lit, and A computes this route itself.
  - {at: 2s, crash: pce}
  - {at: 2.5s, connect: {name: green, from: A, to: C}}
  - {at: 2.8s, restart: pce}
  - {at: 4s, connect: {name: gold, from: E, to: C}}
  - {at: 5s, expect: {name: gold, state: up, wavelengths: [3, 3, 3]}}
