description: The PathTear of a two-way LSP is lost, and an older Path is given the wavelength on which its light still comes back.
format: 1
name: way-back-lit-after-a-lost-tear
seed: 3001714
topology:
  links:
  - name: f0
    a: n0
    b: n1
    km: 1500
    gsnr: [30, 23]
  - name: f1
    a: n1
    b: n2
    km: 400
    gsnr: [24, 20]
  - name: f2
    a: n2
    b: n3
    km: 400
    gsnr: [30, 19]
  - name: f3
    a: n3
    b: n4
    km: 10
    gsnr: [30, 20]
  - name: f4
    a: n4
    b: n5
    km: 100
    gsnr: [30, 23]
  - name: f5
    a: n5
    b: n6
    km: 400
    gsnr: [29, 20]
  - name: f6
    a: n6
    b: n0
    km: 10
    gsnr: [30, 23]
  - name: f7
    a: n1
    b: n4
    km: 1500
    gsnr: [30, 20]
control: {loss: 0.020000000000000004, jitter: 0.005, duplicate: 0.05, reorder: 0.1}
routing: {policy: fewest-hops, lsa_interval: 0.5, convergence: 3.0}
signalling: {crankback: boundary, refresh: 2.0}
restoration: {scheme: domain-intermediate, revert: true, wait_to_restore: 0.0}
traffic:
  erlang: 7
  holding: 0.7
  requests: 30
  warmup: 0
  rate: {min: 25Gb/s, max: 100Gb/s}
  classes:
  - {name: c0}
  - {priority: 3, name: c1}
  - protection: shared
    priority: {setup: 5, holding: 1}
    name: c2
  - {priority: 0, name: c3}
events:
- at: 0.1841
  connect: {name: p1, from: n3, to: n4, rate: 50Gb/s, priority: 3, bidirectional: true}
- at: 0.1841
  connect: {name: p2, from: n3, to: n2, slots: 6}
- at: 0.2377
  connect:
    name: p3
    from: n4
    to: n6
    bidirectional: true
    rate: 25Gb/s
    protection: shared
    priority: {setup: 5, holding: 1}
- {at: 0.3095, disconnect: p2}
- at: 0.323
  restart_control: {node: n4, down: 0.01}
- at: 0.45
  cut: {link: f1}
- at: 0.4617
  connect: {name: p4, from: n6, to: n2, rate: 50Gb/s, priority: 3}
- {at: 0.4689, crash: n1}
- at: 0.4773
  connect:
    name: p5
    from: n6
    to: n5
    rate: 100Gb/s
    protection: shared
    priority: {setup: 5, holding: 1}
- {at: 0.5, retry: all}
- at: 0.5822
  connect: {name: p6, from: n4, to: n0, rate: 25Gb/s}
- at: 0.5832
  degrade: {link: f3, db: 2}
- at: 1.4689
  degrade: {link: f5, db: 2}
- at: 1.4783
  degrade: {link: f6, db: 0}
- {at: 3.7132, disconnect: p1}
- at: 3.7195
  restart_control: {node: n0, down: 10}
- at: 3.7741
  connect: {name: p7, from: n3, to: n2}
- at: 3.7751
  degrade: {link: f4, db: 4}
- at: 3.8111
  connect: {name: p8, from: n2, to: n5, rate: 50Gb/s, priority: 0, bidirectional: true}
- at: 3.8576
  connect: {name: p9, from: n6, to: n3, rate: 50Gb/s, priority: 0}
- at: 4.7255
  degrade: {link: f4, db: 15}
domains:
  d0: [n0, n1, n2]
  d1: [n3]
  d2: [n4, n5, n6]
borders: {conversion: true, disclosure: routing-and-vector, next_hops: 1, search: all, reorder: true, update_delay: 0.02}
grid: {slots: 20, guard: 1}
transceiver:
- {name: m0, gsnr: 22.0, rate_per_slot: 50.0Gb/s}
- {name: m1, gsnr: 17.0, rate_per_slot: 25.0Gb/s}
- {name: m2, gsnr: 12.0, rate_per_slot: 12.5Gb/s}
physical: {margin: 1}
nodes:
  n3:
    signalling: {recovery_path: false, hello: false}
  n5:
    signalling: {plain: true}
  n1:
    signalling: {recovery_path: false, refresh_reduction: false}
