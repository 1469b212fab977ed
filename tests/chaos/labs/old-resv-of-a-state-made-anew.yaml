description: A Resv is still being retransmitted when its state has been removed, and made anew by a refresh on another wavelength.
format: 1
name: old-resv-of-a-state-made-anew
seed: 819274
topology:
  links:
  - {name: f0, a: n0, b: n1, km: 10}
  - {name: f1, a: n1, b: n2, km: 100}
  - {name: f2, a: n2, b: n3, km: 1500}
  - {name: f3, a: n3, b: n4, km: 400}
  - {name: f4, a: n4, b: n5, km: 10}
  - {name: f5, a: n5, b: n6, km: 400}
  - {name: f6, a: n6, b: n7, km: 400}
  - {name: f7, a: n7, b: n0, km: 1500}
  - {name: f8, a: n5, b: n6, km: 100}
wavelengths: 3
converters: 0
control: {loss: 0.1, jitter: 0.0, duplicate: 0.0, reorder: 0.1}
routing: {policy: shortest, lsa_interval: 0.5, grooming: direct, convergence: 0.02}
signalling: {selection: cwl, crankback: segment, early_cross_connect: true, refresh: 2.0, displace_suggested: true}
restoration: {scheme: two-layer-optical, reconfiguration: 0.025}
events:
- at: 0.6988
  connect: {name: p1, from: n5, to: n2, bandwidth: 6Gb/s}
- at: 0.7112
  connect: {name: p2, from: n3, to: n7, adjacency: true}
- at: 1.0479
  connect: {name: p3, from: n2, to: n5, adjacency: true}
- at: 3.7953
  connect: {name: p4, from: n7, to: n3, bandwidth: 3.3333Gb/s}
- at: 3.8106
  cut: {link: f2}
- {at: 3.9549, restart: n3}
- at: 3.9705
  restart_control: {node: n3, down: 0.01}
- {at: 7.493, disconnect: p1}
- at: 7.5816
  repair: {link: f2}
- at: 7.5816
  connect: {name: p5, from: n2, to: n7, bandwidth: 6Gb/s}
- at: 7.7505
  cut: {link: f1, only: control}
- at: 7.7505
  connect: {name: p6, from: n5, to: n7, bandwidth: 6Gb/s}
- at: 9.3574
  cut: {link: f8}
- at: 10.291
  restart_control: {node: n0, down: 1}
- at: 10.3469
  cut: {link: f0, only: control}
- at: 10.3502
  connect: {name: p7, from: n2, to: n7, bandwidth: 2.5Gb/s}
- at: 10.3542
  cut: {link: f0, only: control}
- at: 13.6053
  connect: {name: p8, from: n5, to: n7, adjacency: true}
- at: 23.6053
  repair: {link: f1}
- at: 23.6053
  repair: {link: f8}
- at: 23.6053
  repair: {link: f0}
- at: 23.6053
  repair: {link: f0}
