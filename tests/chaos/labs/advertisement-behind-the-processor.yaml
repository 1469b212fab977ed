description: The last advertisement was due when a busy processor had done, just after the check.
format: 1
name: advertisement-behind-the-processor
seed: 507742
topology:
  links:
  - name: f1
    a: n1
    b: n2
    km: 400
    gsnr: [23, 30]
  - name: f2
    a: n2
    b: n3
    km: 10
    gsnr: [30, 29]
  - name: f3
    a: n3
    b: n0
    km: 1500
    gsnr: [24, 19]
  - name: f4
    a: n0
    b: n3
    km: 10
    gsnr: [30, 20]
routing: {policy: k-shortest, lsa_interval: 0.0}
signalling: {crankback: boundary, early_cross_connect: true, h2: 0}
restoration: {scheme: domain-intermediate, revert: true, wait_to_restore: 0.1, retries: 1, retry_interval: 0.005}
events:
- at: 0.0073
  connect: {name: p2, from: n0, to: n1, rate: 25Gb/s}
- at: 0.2006
  cut: {link: f2}
- at: 1.3474
  connect: {name: p9, from: n0, to: n2, slots: 3}
- at: 1.6863
  connect: {name: p13, from: n0, to: n2, rate: 50Gb/s}
- {at: 1.6873, retry: all}
- {at: 1.7789, disconnect: p2}
- at: 1.9598
  cut: {link: f3}
- {at: 1.9608, retry: all}
- {at: 2.0041, retry: all}
- at: 5.0794
  connect: {name: p16, from: n0, to: n2, rate: 25Gb/s}
- {at: 5.0804, retry: all}
- at: 15.0794
  repair: {link: f3}
domains:
  d0: [n0]
  d1: [n1, n2, n3]
borders: {conversion: true, disclosure: vector, next_hops: 5, search: bounded, reorder: true, update_delay: 0.0}
grid: {slots: 10, guard: 0}
transceiver:
- {name: m0, gsnr: 22.0, rate_per_slot: 50.0Gb/s}
- {name: m1, gsnr: 17.0, rate_per_slot: 25.0Gb/s}
- {name: m2, gsnr: 12.0, rate_per_slot: 12.5Gb/s}
physical: {margin: 1}
