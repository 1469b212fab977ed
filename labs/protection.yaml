name: protection
description: >-
  One cut hits a 1+1 lightpath, one with a shared backup and one with none, and each comes back in
  its own time. Then an urgent lightpath pre-empts the lowest, which moves aside.
topology:
  nodes:
    - {name: A, lon: 0, lat: 0}
    - {name: B, lon: 2, lat: 0}
    - {name: C, lon: 4, lat: 0}
    - {name: D, lon: 2, lat: 1.2}
    - {name: E, lon: 2, lat: -1.6}
  links:
    - {a: A, b: B, km: 200}
    - {a: B, b: C, km: 200}
    - {a: A, b: D, km: 300}
    - {a: D, b: C, km: 300}
    - {a: A, b: E, km: 400}
    - {a: E, b: C, km: 400}
wavelengths: 3
routing: {policy: shortest}
events:
  - {at: 0s, connect: {name: gold, from: A, to: C, protection: 1+1, priority: 2}}
  - {at: 200ms, connect: {name: silver, from: A, to: C, protection: shared, priority: 4}}
  - {at: 400ms, connect: {name: bronze, from: A, to: C}}
  - {at: 900ms, expect: {name: gold, route: [A, B, C], protecting_route: [A, D, C]}}
  - {at: 1s, cut: [B, C]}
  - {at: 2.9s, expect: {name: gold, restored_by: protection, protecting_route: [A, E, C]}}
  - {at: 2.9s, expect: {name: silver, restored_by: protection, protecting_route: [A, E, C]}}
  - {at: 2.9s, expect: {name: bronze, restored_by: break-before-make, route: [A, D, C]}}
  - {at: 3s, connect: {name: urgent, from: A, to: C, route: [A, D, C], priority: 0}}
  - {at: 4s, expect: {name: urgent, state: up}}
  - {at: 4s, expect: {name: bronze, state: up, route: [A, E, C]}}
