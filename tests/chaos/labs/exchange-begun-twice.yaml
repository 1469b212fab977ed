description: A late Hello and a late copy of the opening begin an OSPF exchange again, under the same number. No LSA may go missing
format: 1
name: exchange-begun-twice
seed: 863745
topology:
  links:
  - {name: f0, a: n0, b: n1, km: 100}
  - {name: f1, a: n1, b: n2, km: 1500}
  - {name: f2, a: n2, b: n3, km: 10}
  - {name: f3, a: n3, b: n4, km: 100}
  - {name: f4, a: n4, b: n5, km: 10}
  - {name: f5, a: n5, b: n6, km: 100}
  - {name: f6, a: n6, b: n7, km: 10}
  - {name: f7, a: n7, b: n0, km: 1500}
  - {name: f8, a: n1, b: n3, km: 100}
wavelengths: 3
control: {loss: 0.020000000000000004, duplicate: 0.05, reorder: 0.1}
signalling: {}
restoration: {scheme: domain-end-to-end, retries: 1, retry_interval: 1.0}
events: []
domains:
  d0: [n0, n1, n2, n3]
  d1: [n4, n5, n6, n7]
borders: {conversion: false, disclosure: vector, next_hops: 2, search: all, reorder: true}
