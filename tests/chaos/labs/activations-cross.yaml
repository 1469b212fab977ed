description: Two backups that share a wavelength are activated from opposite ends, and each Path crosses the error that removes its LSP.
format: 1
name: activations-cross
seed: 813416
topology:
  links:
  - {name: f0, a: n0, b: n1, km: 100}
  - {name: f4, a: n4, b: n5, km: 10}
  - {name: f5, a: n5, b: n6, km: 1500}
  - {name: f6, a: n6, b: n7, km: 1500}
  - {name: f7, a: n7, b: n8, km: 400}
  - {name: f8, a: n8, b: n0, km: 1500}
  - {name: f12, a: n1, b: n4, km: 400}
  - {name: f14, a: n4, b: n8, km: 1500}
signalling: {}
restoration: {scheme: span}
events:
- at: 1.495
  connect: {name: p9, from: n0, to: n4, slots: 5, protection: shared, priority: 0}
- at: 1.6032
  connect: {name: p12, from: n4, to: n6, bidirectional: true, slots: 5, protection: shared, priority: 0}
- {at: 2.4013, crash: n1}
- at: 2.4032
  cut: {link: f5, a: n6, b: n5, direction: one-way}
timing: {queueing: false}
grid: {slots: 20, guard: 1}
transceiver:
- {name: m0, reach_km: 500, rate_per_slot: 50.0Gb/s}
- {name: m1, reach_km: 2000, rate_per_slot: 25.0Gb/s}
- {name: m2, reach_km: 6000, rate_per_slot: 12.5Gb/s}
