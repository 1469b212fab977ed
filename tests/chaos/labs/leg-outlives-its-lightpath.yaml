description: A leg that a lost lightpath had dropped earlier brought its beam back.
format: 1
name: leg-outlives-its-lightpath
seed: 400143
topology:
  links:
  - name: f0
    a: n0
    b: n1
    km: 400
    gsnr: [30, 23]
    srlgs: [bridge]
  - name: f1
    a: n1
    b: n2
    km: 100
    gsnr: [29, 20]
  - name: f2
    a: n2
    b: n3
    km: 10
    gsnr: [29, 29]
  - name: f3
    a: n3
    b: n4
    km: 100
    gsnr: [20, 19]
    srlgs: [bridge]
  - name: f4
    a: n4
    b: n5
    km: 10
    gsnr: [24, 29]
  - name: f5
    a: n5
    b: n6
    km: 400
    gsnr: [29, 20]
  - name: f6
    a: n6
    b: n7
    km: 100
    gsnr: [30, 29]
  - name: f7
    a: n7
    b: n8
    km: 1500
    gsnr: [20, 24]
  - name: f8
    a: n8
    b: n0
    km: 10
    gsnr: [29, 20]
  - name: f9
    a: n1
    b: n5
    km: 10
    gsnr: [24, 30]
    srlgs: [duct]
  - name: f10
    a: n3
    b: n4
    km: 10
    gsnr: [19, 20]
    srlgs: [duct]
  - name: f11
    a: n1
    b: n2
    km: 100
    gsnr: [20, 24]
  - name: f12
    a: n3
    b: n7
    km: 400
    gsnr: [24, 30]
  - name: f13
    a: n1
    b: n3
    km: 10
    gsnr: [30, 30]
  - name: f14
    a: n0
    b: n5
    km: 1500
    gsnr: [30, 20]
  - name: f15
    a: n1
    b: n5
    km: 400
    gsnr: [30, 30]
  - name: f16
    a: n4
    b: n7
    km: 1500
    gsnr: [20, 29]
    srlgs: [bridge]
control: {loss: 0.1, duplicate: 0.05}
routing: {policy: shortest, lsa_interval: 0.0, grooming: direct}
signalling: {crankback: segment, graceful_deletion: true}
restoration: {scheme: two-layer-sequential, reconfiguration: 0.025, token: retries-spent, token_delay: 0.5, retries: 3, retry_interval: 0.005}
traffic: {erlang: 27, holding: 0.7, requests: 30, warmup: 0, bandwidth: 2.5Gb/s}
events:
- at: 0.5834
  connect: {name: p1, from: n2, to: n7, bandwidth: 10Gb/s}
- at: 0.6375
  connect: {name: p2, from: n2, to: n7, bandwidth: 1Gb/s}
- at: 0.6385
  degrade: {link: f11, db: 15}
- at: 1.6385
  degrade: {link: f11, db: 0}
- at: 4.3134
  connect: {name: p3, from: n8, to: n4, bandwidth: 2.5Gb/s}
- at: 4.3144
  degrade: {link: f12, db: 4}
- {at: 4.6195, restart: n8}
- at: 4.6265
  connect: {name: p4, from: n7, to: n2, adjacency: true, rate: 100Gb/s, protection: 1+1, priority: 0}
- at: 4.6288
  impair: {link: f2, loss: 0.020000000000000004, jitter: 0.0, duplicate: 0.0, reorder: 0.0}
- at: 4.6787
  cut: {link: f11, only: control}
- at: 4.6924
  connect: {name: p5, from: n5, to: n1, bidirectional: true, slots: 4, protection: 1+1, priority: 0}
- at: 4.6932
  connect: {name: p6, from: n2, to: n5, bidirectional: true, slots: 4, protection: 1+1, priority: 0}
- at: 4.7124
  degrade: {link: f7, db: 2}
- at: 5.7124
  degrade: {link: f7, db: 0}
- {at: 7.8527, crash: n3}
- at: 7.8556
  repair: {link: f11}
- at: 7.8665
  connect: {name: p8, from: n8, to: n2, adjacency: true, rate: 100Gb/s, protection: 1+1, priority: 0}
- at: 7.8675
  degrade: {link: f1, db: 7}
- at: 8.0535
  restart_control: {node: n4, down: 10}
- {at: 18.4909, restart: n2}
nodes:
  n4:
    signalling: {private_objects: false}
grid: {slots: 20, guard: 1}
transceiver:
- {name: m0, gsnr: 22.0, rate_per_slot: 50.0Gb/s}
- {name: m1, gsnr: 17.0, rate_per_slot: 25.0Gb/s}
- {name: m2, gsnr: 12.0, rate_per_slot: 12.5Gb/s}
physical: {margin: 1}
pce: {node: n0}
