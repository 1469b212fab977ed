description: A PathErr cannot cross a one-way cut, and the neighbour times nothing out while it misses our Hellos. That is not yet rest
format: 1
name: error-lost-past-a-one-way-cut
seed: 853342
topology:
  links:
  - {name: f0, a: n0, b: n1, km: 10}
  - {name: f1, a: n1, b: n2, km: 1500}
  - {name: f2, a: n2, b: n3, km: 10}
  - {name: f3, a: n3, b: n4, km: 100}
  - {name: f4, a: n4, b: n5, km: 400}
  - {name: f5, a: n5, b: n6, km: 10}
  - {name: f6, a: n6, b: n7, km: 1500}
  - {name: f7, a: n7, b: n8, km: 100}
  - {name: f8, a: n8, b: n0, km: 100}
  - {name: f9, a: n1, b: n8, km: 1500}
  - {name: f10, a: n3, b: n4, km: 10}
  - {name: f11, a: n2, b: n3, km: 10}
wavelengths: 2
control: {loss: 0.020000000000000004, jitter: 0.0, duplicate: 0.0, reorder: 0.1}
routing: {policy: load-balancing, lsa_interval: 0.5}
signalling: {selection: most-used, crankback: none, early_cross_connect: false, refresh: 2.0, h1: 0, h2: 3, convert_sparingly: true}
restoration: {scheme: domain-intermediate}
events:
- at: 0.0099
  connect: {name: p1, from: n5, to: n3, protection: 1+1, priority: 0}
- at: 0.39
  connect: {name: p2, from: n8, to: n6}
- at: 0.4038
  connect: {name: p3, from: n4, to: n0, bidirectional: true, protection: 1+1, priority: 0}
- at: 0.4069
  connect: {name: p4, from: n4, to: n3}
- {at: 0.407, disconnect: p3}
- {at: 0.4258, disconnect: p2}
- at: 0.4484
  connect: {name: p5, from: n2, to: n1}
- at: 0.5015
  cut: {link: f1, only: control}
- at: 0.727
  impair: {link: f5, loss: 0.0, jitter: 0.0, duplicate: 0.0, reorder: 0.0}
- at: 0.7724
  connect: {name: p7, from: n2, to: n3, protection: 1+1, priority: 0}
- at: 0.8102
  cut: {link: f9}
- at: 2.7536
  connect: {name: p9, from: n5, to: n7, protection: 1+1, priority: 0}
- at: 2.7583
  connect: {name: p10, from: n7, to: n8}
- {at: 2.8036, retry: all}
- at: 3.0037
  cut: {link: f11, only: control}
- at: 3.0435
  repair: {link: f11}
- at: 3.0435
  connect: {name: p11, from: n6, to: n5}
- {at: 3.0458, restart: n8}
- at: 3.7194
  repair: {link: f9}
- at: 5.9506
  connect: {name: p12, from: n5, to: n0}
- at: 9.5312
  restart_control: {node: n5, down: 10}
- at: 9.6712
  cut: {link: f3}
- at: 18.1477
  cut: {link: f6}
- at: 18.7083
  cut: {link: f10, a: n4, b: n3, direction: one-way}
domains:
  d0: [n0, n1, n2, n3, n4]
  d1: [n5, n6]
  d2: [n7, n8]
borders: {conversion: true, disclosure: routing-and-vector, next_hops: 2, search: all, reorder: false}
failures:
  links: {mtbf: 10.0, mttr: 0.2}
  count: 6
nodes:
  n3:
    signalling: {refresh_reduction: false}
  n1:
    signalling: {plain: true}
timing: {queueing: false}
