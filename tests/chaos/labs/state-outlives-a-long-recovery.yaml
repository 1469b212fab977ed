description: A restarted node waits long for a neighbour that cannot reach it. Its other neighbour must not time the LSP out meanwhile.
format: 1
name: state-outlives-a-long-recovery
seed: 819274
topology:
  links:
  - {name: f0, a: n0, b: n1, km: 10}
  - {name: f1, a: n1, b: n2, km: 100}
  - {name: f2, a: n2, b: n3, km: 1500}
  - {name: f6, a: n6, b: n7, km: 400}
  - {name: f7, a: n7, b: n0, km: 1500}
  - {name: f8, a: n5, b: n6, km: 100}
wavelengths: 3
control: {loss: 0.1, reorder: 0.1}
signalling: {early_cross_connect: true, refresh: 2.0}
restoration: {scheme: two-layer-optical, reconfiguration: 0.025}
events:
- at: 0.6988
  connect: {name: p1, from: n5, to: n2, bandwidth: 6Gb/s}
- at: 3.8106
  cut: {link: f2}
- at: 7.5816
  connect: {name: p5, from: n2, to: n7, bandwidth: 6Gb/s}
- at: 7.7505
  cut: {link: f1, only: control}
- at: 10.291
  restart_control: {node: n0, down: 1}
- at: 10.3469
  cut: {link: f0, only: control}
- at: 23.6053
  repair: {link: f1}
