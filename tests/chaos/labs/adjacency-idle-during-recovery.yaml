description: 'no-traffic at 6.4203 s: p6 is called up, but its packets stop at n3'
format: 1
name: chaos-101118
seed: 101118
topology:
  links:
  - {name: f0, a: n0, b: n1, km: 1500}
  - {name: f1, a: n1, b: n2, km: 1500}
  - name: f2
    a: n2
    b: n3
    km: 10
    addresses: [192.0.2.9, 192.0.2.10]
  - name: f3
    a: n3
    b: n0
    km: 100
    addresses: [192.0.2.13, 192.0.2.14]
  - {name: f4, a: n0, b: n2, km: 1500}
  - name: f5
    a: n2
    b: n3
    km: 100
    addresses: [192.0.2.21, 192.0.2.22]
  - name: f6
    a: n1
    b: n3
    km: 1500
    addresses: [192.0.2.25, 192.0.2.26]
wavelengths: 3
control: {loss: 0.1, duplicate: 0.05}
signalling: {selection: random}
restoration: {scheme: two-layer-sequential, reconfiguration: 0.025, revert: true, wait_to_restore: 0.1, token: no-route, token_delay: 0.5}
traffic: {erlang: 12, holding: 0.7, requests: 30, warmup: 0, bandwidth: 10Gb/s}
events:
- at: 0.0088
  connect: {name: p1, from: n2, to: n3, adjacency: true}
- at: 0.0236
  connect: {name: p2, from: n1, to: n3, bandwidth: 1Gb/s}
- at: 0.0272
  connect: {name: p3, from: n1, to: n3, bidirectional: true}
- at: 0.0272
  cut: {link: f1}
- at: 1.2529
  cut: {link: f3}
- at: 1.304
  restart_control: {node: n3, down: 0.01}
- at: 4.8282
  connect: {name: p6, from: n3, to: n2, bandwidth: 3.3333Gb/s}
