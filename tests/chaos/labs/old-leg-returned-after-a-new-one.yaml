description: A restarted ingress gets an old leg back when it has made a new one on that route. The two are no pair
format: 1
name: old-leg-returned-after-a-new-one
seed: 5003048
topology:
  links:
  - name: f0
    a: n0
    b: n1
    km: 400
    gsnr: [23, 20]
  - name: f1
    a: n1
    b: n2
    km: 400
    gsnr: [23, 20]
  - name: f2
    a: n2
    b: n3
    km: 100
    addresses: [192.0.2.9, 192.0.2.10]
    gsnr: [20, 30]
  - name: f3
    a: n3
    b: n4
    km: 1500
    addresses: [192.0.2.13, 192.0.2.14]
    gsnr: [24, 19]
  - name: f4
    a: n4
    b: n0
    km: 100
    addresses: [192.0.2.17, 192.0.2.18]
    gsnr: [20, 24]
  - name: f5
    a: n3
    b: n4
    km: 1500
    addresses: [192.0.2.21, 192.0.2.22]
    gsnr: [30, 19]
  - name: f6
    a: n2
    b: n4
    km: 400
    addresses: [192.0.2.25, 192.0.2.26]
    gsnr: [23, 24]
  - name: f7
    a: n0
    b: n1
    km: 100
    gsnr: [19, 23]
  - name: f8
    a: n2
    b: n3
    km: 1500
    addresses: [192.0.2.33, 192.0.2.34]
    gsnr: [30, 19]
  - name: f9
    a: n2
    b: n3
    km: 100
    addresses: [192.0.2.37, 192.0.2.38]
    gsnr: [24, 20]
  - name: f10
    a: n3
    b: n4
    km: 400
    addresses: [192.0.2.41, 192.0.2.42]
    gsnr: [24, 20]
control: {loss: 0.1}
routing: {policy: load-balancing, lsa_interval: 0.5, grooming: multi-hop, convergence: 0.3}
signalling: {crankback: none, graceful_deletion: true}
restoration: {scheme: two-layer-concurrent, reconfiguration: 0.0, revert: true, wait_to_restore: 0.1, notify_timer: 2.0}
events:
- at: 0.0
  connect: {name: p1, from: n2, to: n1, bandwidth: 2.5Gb/s}
- at: 0.0626
  connect:
    name: p2
    from: n1
    to: n2
    bidirectional: true
    protection: 1+1
    priority: {setup: 5, holding: 1}
- at: 3.2163
  connect: {name: p3, from: n4, to: n1, adjacency: true, rate: 100Gb/s}
- at: 5.987
  cut: {link: f2}
- at: 6.0014
  connect: {name: p4, from: n0, to: n1, adjacency: true, rate: 100Gb/s}
- at: 6.0052
  connect: {name: p5, from: n1, to: n0, bandwidth: 6Gb/s}
- at: 6.0193
  connect: {name: p6, from: n4, to: n2, adjacency: true, rate: 50Gb/s}
- at: 6.0203
  degrade: {link: f7, db: 15}
- at: 6.0225
  connect: {name: p8, from: n0, to: n4, bandwidth: 6Gb/s}
- {at: 6.5379, disconnect: p3}
- at: 10.1308
  cut: {link: f5}
- at: 10.1433
  connect: {name: p9, from: n1, to: n2, bandwidth: 2.5Gb/s}
- at: 10.1585
  connect: {name: p10, from: n4, to: n2, bandwidth: 1Gb/s}
- at: 13.2589
  connect:
    name: p11
    from: n1
    to: n4
    adjacency: true
    rate: 50Gb/s
    protection: 1+1
    priority: {setup: 5, holding: 1}
- at: 13.2705
  connect: {name: p12, from: n1, to: n2, adjacency: true, rate: 25Gb/s, protection: 1+1, priority: 3}
- at: 13.2721
  connect: {name: p13, from: n1, to: n4, adjacency: true, rate: 100Gb/s, protection: 1+1, priority: 3}
- {at: 13.9208, disconnect: p13}
- at: 14.0863
  restart_control: {node: n1, down: 1}
- at: 14.1041
  connect: {name: p14, from: n4, to: n0, bandwidth: 1Gb/s}
- at: 14.1241
  degrade: {link: f1, db: 15}
failures:
  links: {mtbf: 10.0, mttr: 0.2}
  count: 6
timing: {queueing: false}
grid: {slots: 20, guard: 1}
transceiver:
- {name: m0, gsnr: 22.0, rate_per_slot: 50.0Gb/s}
- {name: m1, gsnr: 17.0, rate_per_slot: 25.0Gb/s}
- {name: m2, gsnr: 12.0, rate_per_slot: 12.5Gb/s}
physical: {margin: 0}
