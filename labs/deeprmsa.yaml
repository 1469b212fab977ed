name: deeprmsa
description: >-
  The benchmark of Chen and others' DeepRMSA: five shortest routes, first fit, four modes and 100
  slots, on their 22-link NSFNET. Run it with `--mode fast`.
topology:
  links:
    - {a: 1, b: 2, km: 1050}
    - {a: 1, b: 3, km: 1500}
    - {a: 1, b: 8, km: 2400}
    - {a: 2, b: 3, km: 600}
    - {a: 2, b: 4, km: 750}
    - {a: 3, b: 6, km: 1800}
    - {a: 4, b: 5, km: 600}
    - {a: 4, b: 11, km: 1950}
    - {a: 5, b: 6, km: 1200}
    - {a: 5, b: 7, km: 600}
    - {a: 6, b: 10, km: 1050}
    - {a: 6, b: 14, km: 1800}
    - {a: 7, b: 8, km: 750}
    - {a: 7, b: 10, km: 1350}
    - {a: 8, b: 9, km: 750}
    - {a: 9, b: 10, km: 750}
    - {a: 9, b: 12, km: 300}
    - {a: 9, b: 13, km: 300}
    - {a: 11, b: 12, km: 600}
    - {a: 11, b: 13, km: 750}
    - {a: 12, b: 14, km: 300}
    - {a: 13, b: 14, km: 150}
grid: {slots: 100, guard: 1}
transceiver:
  - {name: 16QAM, rate_per_slot: 50Gb/s, reach_km: 625}
  - {name: 8QAM, rate_per_slot: 37.5Gb/s, reach_km: 1250}
  - {name: QPSK, rate_per_slot: 25Gb/s, reach_km: 2500}
  - {name: BPSK, rate_per_slot: 12.5Gb/s}
routing: {policy: k-shortest, alternates: 5, lsa_interval: 1s}
signalling: {selection: first-fit, crankback: none}
# Its nominal 250 Erlang are truly 172: it draws again each holding time of twice the mean or more.
traffic: {erlang: 172, holding: 10h, requests: 10000, rate: {min: 25Gb/s, max: 100Gb/s}}
