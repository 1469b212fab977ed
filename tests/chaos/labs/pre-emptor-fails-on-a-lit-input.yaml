description: A two-way lightpath takes over an input that its victim still lights, and then fails.
format: 1
name: pre-emptor-fails-on-a-lit-input
seed: 700140
topology:
  links:
  - {name: f0, a: n0, b: n1, km: 100}
  - {name: f1, a: n1, b: n2, km: 400}
  - {name: f2, a: n2, b: n3, km: 100}
  - {name: f3, a: n3, b: n4, km: 100}
  - {name: f4, a: n4, b: n5, km: 1500}
  - {name: f5, a: n5, b: n0, km: 400}
  - {name: f6, a: n2, b: n5, km: 100}
  - {name: f7, a: n4, b: n5, km: 10}
  - {name: f8, a: n2, b: n5, km: 10}
wavelengths: 1
control: {loss: 0.1, duplicate: 0.05, reorder: 0.1}
routing: {policy: k-shortest, lsa_interval: 0.0, grooming: multi-hop, convergence: 0.02}
signalling: {}
restoration: {scheme: two-layer-sequential, reconfiguration: 0.0, hold_off: 0.5, token: no-route, token_delay: 0.0}
traffic: {erlang: 18, holding: 0.7, requests: 30, warmup: 0, bandwidth: 1Gb/s}
events:
- at: 0.0589
  connect: {name: p1, from: n0, to: n1, bandwidth: 6Gb/s}
- at: 0.0658
  connect: {name: p2, from: n1, to: n0, bandwidth: 2.5Gb/s}
- at: 0.1201
  connect: {name: p3, from: n0, to: n1, bidirectional: true, protection: shared, priority: 3}
- at: 0.1233
  cut: {link: f6}
nodes:
  n4:
    signalling: {private_objects: false, refresh_reduction: false}
  n5:
    signalling: {record_route: false, hello: false, private_objects: false}
  n2:
    signalling: {hello: false, private_objects: false, record_route: false}
