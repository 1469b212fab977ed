description: The refresh of an LSP that its successor has displaced must not pass for a change, though its input is held.
format: 1
name: displaced-lsp-refreshed-on-its-held-input
seed: 2033135
topology:
  links:
  - name: f0
    a: n0
    b: n1
    km: 10
    gsnr: [29, 24]
  - name: f1
    a: n1
    b: n2
    km: 100
    addresses: [192.0.2.5, 192.0.2.6]
    gsnr: [30, 29]
  - name: f2
    a: n2
    b: n3
    km: 100
    addresses: [192.0.2.9, 192.0.2.10]
    gsnr: [29, 24]
  - name: f3
    a: n3
    b: n4
    km: 100
    addresses: [192.0.2.13, 192.0.2.14]
    gsnr: [24, 30]
  - name: f4
    a: n4
    b: n0
    km: 100
    gsnr: [30, 23]
  - name: f5
    a: n0
    b: n3
    km: 10
    gsnr: [24, 30]
  - name: f6
    a: n2
    b: n3
    km: 400
    addresses: [192.0.2.25, 192.0.2.26]
    gsnr: [30, 30]
  - name: f7
    a: n1
    b: n3
    km: 400
    addresses: [192.0.2.29, 192.0.2.30]
    gsnr: [20, 20]
  - name: f8
    a: n0
    b: n1
    km: 400
    addresses: [192.0.2.33, 192.0.2.34]
    gsnr: [24, 30]
  - name: f9
    a: n0
    b: n1
    km: 100
    addresses: [192.0.2.37, 192.0.2.38]
    gsnr: [20, 24]
control: {loss: 0.1, reorder: 0.1}
routing: {policy: load-balancing, lsa_interval: 0.5}
signalling: {early_cross_connect: true, refresh: 2.0}
restoration: {scheme: make-before-break, retries: 2, retry_interval: 1.0}
events:
- at: 0.0166
  connect: {name: p1, from: n3, to: n2, rate: 50Gb/s}
- at: 0.0166
  connect: {name: p2, from: n4, to: n1, rate: 25Gb/s}
- at: 0.0466
  connect: {name: p3, from: n3, to: n4, bidirectional: true, rate: 25Gb/s}
- at: 0.0744
  cut: {link: f3, a: n4, b: n3, direction: one-way}
- at: 2.1078
  connect: {name: p4, from: n3, to: n1, rate: 25Gb/s}
- at: 2.1249
  connect: {name: p5, from: n2, to: n1, rate: 100Gb/s}
- at: 2.1256
  connect: {name: p6, from: n2, to: n1, rate: 100Gb/s}
- at: 2.1317
  connect: {name: p7, from: n0, to: n1, bidirectional: true, rate: 100Gb/s}
- at: 2.1407
  connect: {name: p8, from: n1, to: n4, bidirectional: true, rate: 25Gb/s}
nodes:
  n0:
    signalling: {plain: true}
  n1:
    signalling: {plain: true}
grid: {slots: 20, guard: 1}
transceiver:
- {name: m0, gsnr: 22.0, rate_per_slot: 50.0Gb/s}
- {name: m1, gsnr: 17.0, rate_per_slot: 25.0Gb/s}
- {name: m2, gsnr: 12.0, rate_per_slot: 12.5Gb/s}
physical: {margin: 0}
