description: A withdrawal that was held back leads to a new backup, whose advertisement is held back in turn
format: 1
name: backup-reserved-after-a-late-withdrawal
seed: 840381
topology:
  links:
  - {name: f0, a: n0, b: n1, km: 400}
  - {name: f1, a: n1, b: n2, km: 100}
  - {name: f2, a: n2, b: n3, km: 100}
  - name: f6
    a: n2
    b: n3
    km: 400
    srlgs: [duct]
wavelengths: 4
routing: {policy: load-balancing, lsa_interval: 0.0, convergence: 3.0}
signalling: {}
restoration: {scheme: domain-end-to-end}
events:
- at: 2.2693
  connect:
    name: p9
    from: n2
    to: n3
    protection: shared
    priority: {setup: 5, holding: 1}
- at: 2.3198
  fail:
    scenario: FS1
    nodes: []
    links:
    - [n0, n1]
- at: 2.3813
  cut: {link: f2}
- at: 3.4646
  repair: {link: f2}
domains:
  d0: [n0, n1]
  d1: [n2, n3]
borders: {conversion: true, disclosure: routing-and-vector, next_hops: 1, search: bounded, reorder: false}
timing: {queueing: false}
