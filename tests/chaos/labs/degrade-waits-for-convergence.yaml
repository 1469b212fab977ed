description: The network counted as at rest while the news of a degraded backup was still held back.
format: 1
name: degrade-waits-for-convergence
seed: 402394
topology:
  links:
  - name: f0
    a: n0
    b: n1
    km: 1500
    gsnr: [30, 24]
  - name: f1
    a: n1
    b: n2
    km: 400
    gsnr: [19, 19]
  - name: f2
    a: n2
    b: n3
    km: 400
    gsnr: [20, 20]
  - name: f3
    a: n3
    b: n4
    km: 100
    gsnr: [24, 24]
  - name: f4
    a: n4
    b: n5
    km: 100
    gsnr: [29, 19]
  - name: f5
    a: n5
    b: n6
    km: 100
    gsnr: [20, 29]
  - name: f6
    a: n6
    b: n7
    km: 100
    gsnr: [29, 23]
  - name: f7
    a: n7
    b: n8
    km: 400
    gsnr: [20, 24]
  - name: f8
    a: n8
    b: n0
    km: 1500
    gsnr: [30, 20]
routing: {policy: k-shortest, lsa_interval: 5.0, grooming: multi-hop, convergence: 3.0}
signalling: {}
restoration: {scheme: two-layer-optical, reconfiguration: 0.0}
events:
- at: 1.5454
  connect:
    name: p8
    from: n4
    to: n7
    adjacency: true
    rate: 50Gb/s
    protection: shared
    priority: {setup: 5, holding: 1}
- at: 8.5979
  degrade: {link: f8, db: 7}
grid: {slots: 12, guard: 1}
transceiver:
- {name: m0, gsnr: 22.0, rate_per_slot: 50.0Gb/s}
- {name: m1, gsnr: 17.0, rate_per_slot: 25.0Gb/s}
- {name: m2, gsnr: 12.0, rate_per_slot: 12.5Gb/s}
physical: {margin: 0}
