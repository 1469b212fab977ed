description: A plain egress cannot tell that an attempt is to spare others, and pre-empts a lightpath that the node before it goes on sending.
format: 1
name: plain-egress-pre-empts-a-lit-victim
seed: 1015940
topology:
  links:
  - name: f0
    a: n0
    b: n1
    km: 1500
    addresses: [192.0.2.1, 192.0.2.2]
  - name: f1
    a: n1
    b: n2
    km: 400
    addresses: [192.0.2.5, 192.0.2.6]
  - {name: f2, a: n2, b: n3, km: 1500}
  - {name: f3, a: n3, b: n4, km: 100}
  - name: f4
    a: n4
    b: n0
    km: 10
    srlgs: [duct]
  - {name: f5, a: n0, b: n3, km: 1500}
  - {name: f6, a: n0, b: n3, km: 400}
  - name: f7
    a: n0
    b: n2
    km: 400
    addresses: [192.0.2.29, 192.0.2.30]
    srlgs: [bridge]
  - name: f8
    a: n2
    b: n4
    km: 400
    srlgs: [bridge]
wavelengths: 2
control: {loss: 0.1, jitter: 0.005, reorder: 0.1}
routing: {policy: fewest-hops, lsa_interval: 0.0, grooming: direct}
signalling: {}
restoration: {scheme: two-layer-concurrent, reconfiguration: 0.0, notify_timer: 0.1}
events:
- at: 3.7566
  connect: {name: p1, from: n4, to: n3, bandwidth: 2.5Gb/s}
- at: 3.8247
  connect: {name: p2, from: n1, to: n2, bidirectional: true}
- at: 3.8711
  connect: {name: p3, from: n4, to: n0, bandwidth: 6Gb/s}
- at: 3.9756
  connect:
    name: p4
    from: n4
    to: n0
    bidirectional: true
    protection: shared
    priority: {setup: 5, holding: 1}
- at: 3.9892
  connect: {name: p5, from: n2, to: n4, bandwidth: 6Gb/s}
- {at: 4.5816, crash: n0}
- at: 5.4987
  connect: {name: p6, from: n4, to: n3, bandwidth: 6Gb/s}
- {at: 5.7081, restart: n0}
- at: 5.7081
  connect: {name: p8, from: n4, to: n2, bidirectional: true, protection: 1+1}
- at: 5.8508
  cut: {link: f5}
- at: 5.9499
  cut: {link: f4}
- {at: 6.3494, disconnect: p1}
- at: 9.5302
  connect: {name: p12, from: n4, to: n0, bandwidth: 3.3333Gb/s}
- at: 9.5302
  repair: {link: f5}
- at: 9.5317
  connect: {name: p13, from: n0, to: n3, bandwidth: 1Gb/s}
- at: 12.7781
  cut: {link: f7}
- {at: 12.7781, disconnect: p8}
- at: 12.7809
  connect: {name: p14, from: n4, to: n0, adjacency: true, protection: 1+1, priority: 3}
nodes:
  n0:
    signalling: {plain: true}
