description: A fibre was degraded while the ingress paid for the Notify on which it had already acted.
format: 1
name: degrade-as-restoration-begins
seed: 403120
topology:
  links:
  - name: f0
    a: n0
    b: n1
    km: 100
    addresses: [192.0.2.1, 192.0.2.2]
    gsnr: [30, 20]
  - name: f1
    a: n1
    b: n2
    km: 100
    addresses: [192.0.2.5, 192.0.2.6]
    gsnr: [30, 29]
  - name: f2
    a: n2
    b: n3
    km: 10
    addresses: [192.0.2.9, 192.0.2.10]
    gsnr: [19, 30]
  - name: f3
    a: n3
    b: n4
    km: 1500
    gsnr: [30, 19]
  - name: f4
    a: n4
    b: n5
    km: 1500
    gsnr: [30, 23]
  - name: f5
    a: n5
    b: n6
    km: 100
    addresses: [192.0.2.21, 192.0.2.22]
    gsnr: [24, 23]
  - name: f7
    a: n1
    b: n3
    km: 100
    addresses: [192.0.2.29, 192.0.2.30]
    gsnr: [24, 23]
  - name: f9
    a: n1
    b: n6
    km: 400
    addresses: [192.0.2.37, 192.0.2.38]
    gsnr: [23, 19]
signalling: {}
restoration: {scheme: reroute}
traffic:
  erlang: 7
  holding: 0.7
  requests: 30
  warmup: 0
  rate: {min: 25Gb/s, max: 100Gb/s}
events:
- {at: 2.6614, crash: n6}
- at: 2.6624
  degrade: {link: f2, db: 15}
grid: {slots: 40, guard: 1}
transceiver:
- {name: m0, gsnr: 22.0, rate_per_slot: 50.0Gb/s}
- {name: m1, gsnr: 17.0, rate_per_slot: 25.0Gb/s}
- {name: m2, gsnr: 12.0, rate_per_slot: 12.5Gb/s}
physical: {margin: 1}
