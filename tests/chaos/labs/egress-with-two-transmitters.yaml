description: A late Path of a forgotten LSP gives the egress a second transmitter, while the first one carries the way back.
format: 1
name: egress-with-two-transmitters
seed: 2073366
topology:
  links:
  - name: f0
    a: n0
    b: n1
    km: 10
    addresses: [192.0.2.1, 192.0.2.2]
    gsnr: [30, 20]
  - name: f1
    a: n1
    b: n2
    km: 100
    addresses: [192.0.2.5, 192.0.2.6]
    gsnr: [23, 30]
  - name: f2
    a: n2
    b: n3
    km: 1500
    addresses: [192.0.2.9, 192.0.2.10]
    gsnr: [24, 20]
  - name: f3
    a: n3
    b: n4
    km: 400
    addresses: [192.0.2.13, 192.0.2.14]
    gsnr: [30, 30]
  - name: f4
    a: n4
    b: n5
    km: 10
    gsnr: [30, 30]
  - name: f5
    a: n5
    b: n6
    km: 100
    gsnr: [20, 20]
  - name: f6
    a: n6
    b: n7
    km: 10
    addresses: [192.0.2.25, 192.0.2.26]
    gsnr: [29, 24]
  - name: f7
    a: n7
    b: n0
    km: 10
    gsnr: [20, 24]
  - name: f8
    a: n1
    b: n4
    km: 1500
    addresses: [192.0.2.33, 192.0.2.34]
    gsnr: [23, 23]
  - name: f9
    a: n3
    b: n5
    km: 100
    addresses: [192.0.2.37, 192.0.2.38]
    gsnr: [19, 20]
  - name: f10
    a: n4
    b: n5
    km: 400
    addresses: [192.0.2.41, 192.0.2.42]
    gsnr: [30, 20]
  - name: f11
    a: n3
    b: n6
    km: 400
    addresses: [192.0.2.45, 192.0.2.46]
    gsnr: [19, 20]
  - name: f12
    a: n0
    b: n5
    km: 100
    gsnr: [24, 24]
  - name: f13
    a: n0
    b: n3
    km: 400
    gsnr: [24, 19]
  - name: f14
    a: n3
    b: n4
    km: 100
    addresses: [192.0.2.57, 192.0.2.58]
    gsnr: [19, 20]
  - name: f15
    a: n1
    b: n4
    km: 1500
    gsnr: [20, 23]
control: {loss: 0.1}
routing: {policy: load-balancing, lsa_interval: 0.0, convergence: 0.3}
signalling: {selection: last-fit, crankback: none}
restoration: {scheme: none, retries: 3, retry_interval: 0.05}
events:
- at: 0.0549
  connect: {name: p1, from: n2, to: n1, rate: 100Gb/s, protection: shared, priority: 0}
- at: 0.2519
  connect: {name: p2, from: n2, to: n1, rate: 100Gb/s}
- at: 0.5752
  connect: {name: p3, from: n1, to: n5, rate: 25Gb/s}
- at: 2.5936
  impair: {link: f13, loss: 0.1, jitter: 0.005, duplicate: 0.0, reorder: 0.0}
- {at: 2.6069, crash: n5}
- at: 2.6251
  connect: {name: p4, from: n2, to: n4, rate: 100Gb/s, protection: shared, priority: 0}
- at: 2.6386
  cut: {link: f13}
- at: 2.6396
  connect: {name: p6, from: n7, to: n1, rate: 50Gb/s, protection: 1+1}
- at: 2.6518
  cut: {link: f7}
- at: 2.7437
  connect: {name: p8, from: n6, to: n2, rate: 100Gb/s}
- at: 2.7625
  cut: {link: f4, a: n4, b: n5, direction: one-way}
- {at: 2.8149, restart: n5}
- at: 2.8188
  repair: {link: f13}
- at: 2.8513
  cut: {link: f3}
- {at: 2.8825, restart: n6}
- at: 5.0463
  cut: {link: f14, a: n3, b: n4, direction: one-way}
- at: 5.0853
  cut: {link: f6}
- at: 5.0878
  connect: {name: p9, from: n3, to: n1, rate: 25Gb/s}
- at: 5.0908
  degrade: {link: f8, db: 0}
- at: 5.1177
  connect: {name: p10, from: n4, to: n3, bidirectional: true, slots: 5}
- at: 5.137
  repair: {link: f4}
- at: 5.138
  degrade: {link: f9, db: 4}
- at: 6.138
  degrade: {link: f9, db: 0}
- at: 7.9044
  connect: {name: p11, from: n2, to: n1, rate: 50Gb/s, protection: shared, priority: 0}
- at: 8.033
  connect: {name: p12, from: n3, to: n1}
- at: 8.0842
  restart_control: {node: n4, down: 0.01}
- at: 9.4056
  cut: {link: f1}
- {at: 9.5909, crash: n1}
- {at: 10.0942, restart: n1}
- {at: 12.9483, restart: n2}
failures:
  links: {mtbf: 10.0, mttr: 0.2}
  count: 6
nodes:
  n5:
    signalling: {plain: true}
  n3:
    signalling: {hello: false}
  n4:
    signalling: {plain: true}
timing: {queueing: false}
grid: {slots: 12, guard: 1}
transceiver:
- {name: m0, gsnr: 22.0, rate_per_slot: 50.0Gb/s}
- {name: m1, gsnr: 17.0, rate_per_slot: 25.0Gb/s}
- {name: m2, gsnr: 12.0, rate_per_slot: 12.5Gb/s}
physical: {margin: 0}
