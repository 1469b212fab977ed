description: A PathTear is lost on a cut control channel, and the neighbour times nothing out while it misses Hellos.
format: 1
name: silent-neighbour-keeps-torn-state
seed: 511309
topology:
  links:
  - {name: f0, a: n0, b: n1, km: 1500}
  - {name: f1, a: n1, b: n2, km: 100}
  - {name: f3, a: n3, b: n4, km: 400}
  - {name: f5, a: n1, b: n3, km: 10}
wavelengths: 2
signalling: {refresh: 2.0}
restoration: {scheme: reroute}
traffic:
  erlang: 5
  holding: 0.7
  requests: 30
  warmup: 0
  classes:
  - {name: c0}
  - {name: c1}
  - protection: 1+1
    priority: {setup: 5, holding: 1}
    name: c2
  - priority: {setup: 5, holding: 1}
    name: c3
events:
- at: 3.3177
  cut: {link: f5, only: control}
domains:
  d0: [n0, n1]
  d1: [n2, n3]
  d2: [n4]
borders: {conversion: false, disclosure: nothing, next_hops: 5, search: bounded, reorder: false, update_delay: 0.3}
failures:
  links: {mtbf: 10.0, mttr: 0.2}
  count: 6
nodes:
  n3:
    signalling: {refresh_reduction: false, recovery_path: false}
