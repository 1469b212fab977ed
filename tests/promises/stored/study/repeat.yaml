# Run with gmpls-emu 0.1.0 (engine a0e21d6a4f4e0283) on Python 3.11.7.
format: 1
name: null
title: One fibre
lab:
  format: 1
  name: study
  description: ''
  seed: 1
  topology:
    nodes: []
    links:
    - {km: 100.0, a: A, b: B}
    warnings: []
  nodes: []
  links: []
  domains: {}
  borders: {conversion: true, disclosure: nothing, next_hops: 5}
  wavelengths: 2
  converters: 0
  timing: {cross_connect: 0.01, release: 0.005, path: 0.001, resv: 0.002, path_err: 0.001, resv_err: 
      0.002, path_tear: 0.002, notify: 0.001, lsa: 0.001, route_computation: 0.0005, 
      wavelength_selection: 0.0005, per_km: 5e-06}
  control: {rate: 1000000000.0, loss: 0.0, delay: 0.0, jitter: 0.0, duplicate: 0.0, reorder: 0.0}
  routing: {policy: least-congested, lsa_interval: 5.0, hello_interval: 1, dead_interval: 8, 
      retransmit_interval: 1.0, min_ls_arrival: 0.0, available_labels: false, alternates: 3, bfactor: 
      4.0, grooming: multi-hop}
  signalling: {selection: first-fit, crankback: end-to-end, attempts: 3, h1: 3, h2: 3, 
      congestion_hold: 5.0, resv_crankback: true, early_cross_connect: false, alpha: 1, beta: 500, 
      refresh: 30.0, retransmit: 0.2, retransmit_limit: 8, hello_interval: 1.0, hello_misses: 8, 
      restart_time: 30.0, recovery_time: 5.0}
  restoration: {scheme: reroute, backoff: 0.05, reconfiguration: 0.025, timer: 2.0, hold: 5.0, 
      stub_aware: true, revert: false, wait_to_restore: 1.0, notify_timeout: 0.05, candidates: 5, 
      mbbfactor: 0.5}
  events: []
  traffic:
    erlang: 2.0
    holding: 60.0
    requests: 100
    matrix: []
    bidirectional: false
variants:
  first-fit: {signalling.selection: first-fit}
  random: {signalling.selection: random}
trials:
  min: 2
  max: 2
  measures: []
plots:
- name: blocking
  y: [blocking]
seed: 1
