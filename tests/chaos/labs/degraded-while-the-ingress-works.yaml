description: A fibre degrades after the ingress has read its monitor for a packet LSP's new lightpath, and before its processor is done.
format: 1
name: degraded-while-the-ingress-works
seed: 802200
topology:
  links:
  - name: f0
    a: n0
    b: n1
    km: 10
    gsnr: [24, 29]
  - name: f1
    a: n1
    b: n2
    km: 10
    gsnr: [20, 20]
  - name: f2
    a: n2
    b: n3
    km: 10
    gsnr: [30, 24]
  - name: f3
    a: n3
    b: n4
    km: 100
    gsnr: [19, 20]
  - name: f4
    a: n4
    b: n5
    km: 10
    gsnr: [24, 24]
  - name: f5
    a: n5
    b: n6
    km: 100
    gsnr: [30, 24]
  - name: f6
    a: n6
    b: n7
    km: 400
    gsnr: [19, 29]
  - name: f7
    a: n7
    b: n0
    km: 10
    gsnr: [20, 20]
  - name: f8
    a: n2
    b: n5
    km: 10
    gsnr: [19, 24]
  - name: f9
    a: n0
    b: n7
    km: 100
    gsnr: [19, 23]
  - name: f10
    a: n5
    b: n6
    km: 400
    gsnr: [20, 20]
control: {loss: 0.020000000000000004, reorder: 0.1}
routing: {policy: load-balancing, lsa_interval: 0.5, grooming: multi-hop}
signalling: {}
restoration: {scheme: two-layer-sequential, reconfiguration: 0.0, token: no-route, token_delay: 0.5}
events:
- at: 0.1511
  connect: {name: p1, from: n3, to: n2, adjacency: true, rate: 25Gb/s}
- at: 0.2935
  connect: {name: p2, from: n7, to: n2, bandwidth: 1Gb/s}
- at: 2.6966
  connect: {name: p3, from: n1, to: n2, bandwidth: 3.3333Gb/s}
- at: 2.6976
  degrade: {link: f5, db: 2}
- {at: 6.3741, restart: n1}
- {at: 6.4052, crash: n3}
- at: 6.5052
  degrade: {link: f4, db: 7}
- at: 8.0706
  connect: {name: p4, from: n1, to: n7, bandwidth: 3.3333Gb/s}
- at: 8.0901
  connect: {name: p5, from: n0, to: n6, bidirectional: true, rate: 50Gb/s, priority: 0}
- at: 8.3271
  cut: {link: f5}
- at: 8.3297
  cut: {link: f1, a: n1, b: n2, direction: one-way}
- at: 8.3604
  connect: {name: p7, from: n6, to: n2, bidirectional: true, slots: 2}
- at: 8.4188
  connect: {name: p11, from: n2, to: n7, bandwidth: 10Gb/s}
- at: 8.4198
  degrade: {link: f8, db: 7}
grid: {slots: 40, guard: 0}
transceiver:
- {name: m0, gsnr: 22.0, rate_per_slot: 50.0Gb/s}
- {name: m1, gsnr: 17.0, rate_per_slot: 25.0Gb/s}
- {name: m2, gsnr: 12.0, rate_per_slot: 12.5Gb/s}
physical: {margin: 0}
