description: A second try's Path waits for the first one's state, which a bypass then takes over under another LSP id.
format: 1
name: path-waits-for-a-restitched-stub
seed: 4010000
topology:
  links:
  - {name: f0, a: n0, b: n1, km: 10}
  - {name: f1, a: n1, b: n2, km: 400}
  - {name: f2, a: n2, b: n3, km: 400}
  - {name: f3, a: n3, b: n4, km: 10}
  - name: f4
    a: n4
    b: n5
    km: 100
    srlgs: [bridge]
  - name: f5
    a: n5
    b: n6
    km: 10
    srlgs: [bridge]
  - name: f6
    a: n6
    b: n7
    km: 10
    srlgs: [bridge]
  - {name: f7, a: n7, b: n8, km: 10}
  - {name: f8, a: n8, b: n0, km: 400}
  - {name: f9, a: n4, b: n6, km: 10}
  - {name: f10, a: n0, b: n6, km: 400}
  - {name: f11, a: n4, b: n7, km: 10}
  - {name: f12, a: n4, b: n7, km: 1500}
wavelengths: 8
control: {loss: 0.1, jitter: 0.005, reorder: 0.1}
routing: {policy: shortest, lsa_interval: 0.0}
signalling: {crankback: segment, early_cross_connect: true, hop_by_hop: always}
restoration: {scheme: span}
traffic:
  erlang: 9
  holding: 0.7
  requests: 30
  warmup: 0
  classes:
  - {name: c0}
  - {priority: 0, name: c1}
  - protection: shared
    priority: {setup: 5, holding: 1}
    name: c2
  - {protection: shared, name: c3}
events:
- at: 0.014
  connect: {name: p1, from: n3, to: n0, priority: 0}
failures:
  links: {mtbf: 10.0, mttr: 0.2}
  count: 6
