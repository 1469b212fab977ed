description: A retransmitted Path reaches a restarted node before its first Hello has left.
format: 1
name: path-ahead-of-first-hello
seed: 400
topology:
  links:
  - {name: f0, a: n0, b: n1, km: 1500}
  - {name: f1, a: n1, b: n2, km: 10}
wavelengths: 2
signalling: {}
restoration: {scheme: two-layer-optical, reconfiguration: 0.0, revert: true, wait_to_restore: 0.0}
events:
- at: 8.1696
  restart_control: {node: n2, down: 10}
- at: 12.0241
  connect: {name: p22, from: n0, to: n2, bidirectional: true}
