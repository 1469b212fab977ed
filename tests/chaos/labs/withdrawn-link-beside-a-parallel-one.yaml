description: A working leg's link is withdrawn while its light is on. Its SRLG must not be taken from a parallel link
format: 1
name: withdrawn-link-beside-a-parallel-one
seed: 835002
topology:
  links:
  - {name: f1, a: n1, b: n2, km: 10}
  - name: f2
    a: n2
    b: n3
    km: 400
    srlgs: [bridge]
  - {name: f3, a: n3, b: n4, km: 400}
  - name: f4
    a: n4
    b: n5
    km: 10
    srlgs: [duct]
  - name: f5
    a: n5
    b: n6
    km: 100
    srlgs: [duct]
  - {name: f8, a: n1, b: n5, km: 100}
  - name: f9
    a: n1
    b: n5
    km: 100
    srlgs: [duct]
  - {name: f12, a: n3, b: n6, km: 400}
  - {name: f13, a: n5, b: n6, km: 400}
wavelengths: 2
signalling: {}
restoration: {scheme: none}
events:
- at: 0.0093
  connect: {name: p1, from: n1, to: n6, protection: shared, priority: 0}
- {at: 3.1273, crash: n2}
- at: 3.1634
  cut: {link: f5, a: n6, b: n5, direction: one-way}
