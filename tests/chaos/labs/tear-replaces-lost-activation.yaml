description: A PathTear took the place of a backup's lost activation, and its handle was not known.
format: 1
name: tear-replaces-lost-activation
seed: 3024
topology:
  links:
  - name: f1
    a: n1
    b: n2
    km: 10
    addresses: [192.0.2.5, 192.0.2.6]
    gsnr: [20, 30]
  - name: f2
    a: n2
    b: n3
    km: 100
    gsnr: [24, 20]
  - name: f3
    a: n3
    b: n4
    km: 1500
    gsnr: [20, 23]
  - name: f7
    a: n1
    b: n2
    km: 1500
    addresses: [192.0.2.29, 192.0.2.30]
    gsnr: [20, 24]
  - name: f9
    a: n0
    b: n4
    km: 100
    gsnr: [24, 29]
  - name: f10
    a: n2
    b: n4
    km: 100
    gsnr: [24, 30]
control: {loss: 0.1, jitter: 0.005}
signalling: {}
restoration: {scheme: none}
events:
- at: 4.6751
  connect: {name: p5, from: n1, to: n4, slots: 5, protection: shared, priority: 0}
- at: 6.4875
  cut: {link: f7, a: n1, b: n2, direction: one-way}
- {at: 6.5018, disconnect: p5}
timing: {queueing: false}
grid: {slots: 12, guard: 1}
transceiver:
- {name: m0, gsnr: 22.0, rate_per_slot: 50.0Gb/s}
- {name: m1, gsnr: 17.0, rate_per_slot: 25.0Gb/s}
- {name: m2, gsnr: 12.0, rate_per_slot: 12.5Gb/s}
physical: {margin: 0}
