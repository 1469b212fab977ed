description: A restarted ingress still sends light, and the next node, which has lost the LSP, must not switch on its Suggested Label.
format: 1
name: early-switch-on-a-restarted-ingress
seed: 807403
topology:
  links:
  - {name: f0, a: n0, b: n1, km: 10}
  - {name: f1, a: n1, b: n2, km: 1500}
  - {name: f2, a: n2, b: n3, km: 10}
  - {name: f3, a: n3, b: n4, km: 10}
  - {name: f4, a: n4, b: n5, km: 400}
  - {name: f5, a: n5, b: n6, km: 100}
  - {name: f6, a: n6, b: n7, km: 100}
  - {name: f7, a: n7, b: n8, km: 10}
  - {name: f8, a: n8, b: n0, km: 10}
  - {name: f9, a: n2, b: n8, km: 100}
  - {name: f10, a: n0, b: n2, km: 400}
  - {name: f11, a: n0, b: n3, km: 10}
  - {name: f12, a: n1, b: n6, km: 400}
  - {name: f13, a: n6, b: n7, km: 1500}
wavelengths: 3
converters: 3
control: {loss: 0.1, reorder: 0.1}
routing: {policy: fixed-alternate, lsa_interval: 0.5, grooming: direct, convergence: 3.0}
signalling: {early_cross_connect: true, refresh: 2.0, summary_refresh: true, hop_by_hop: always}
restoration: {scheme: two-layer-optical, reconfiguration: 0.0}
traffic: {erlang: 27, holding: 0.7, requests: 30, warmup: 0, bandwidth: 1Gb/s}
events:
- at: 0.0106
  connect: {name: p1, from: n3, to: n6, bandwidth: 10Gb/s}
- at: 0.7953
  connect: {name: p2, from: n1, to: n8, bandwidth: 3.3333Gb/s}
- at: 0.7953
  connect: {name: p3, from: n1, to: n3, bandwidth: 6Gb/s}
- at: 0.807
  cut: {link: f6, a: n7, b: n6, direction: one-way}
- at: 0.807
  restart_control: {node: n3, down: 0.01}
- at: 0.8265
  restart_control: {node: n4, down: 10}
- at: 0.8268
  restart_control: {node: n6, down: 1}
- at: 0.8293
  repair: {link: f6}
- at: 0.8402
  connect: {name: p5, from: n8, to: n6, bandwidth: 10Gb/s}
- at: 3.5996
  connect: {name: p7, from: n1, to: n8, bandwidth: 2.5Gb/s}
- at: 3.6008
  connect: {name: p8, from: n6, to: n1, bandwidth: 2.5Gb/s}
- at: 3.6219
  cut: {link: f0, a: n1, b: n0, direction: one-way}
- at: 5.1308
  repair: {link: f0}
nodes:
  n5:
    signalling: {recovery_path: false}
