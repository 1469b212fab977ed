name: make-before-break-failures
description: >-
  The network of Jamhour and Penna's evaluation, under their full scheme. It spans years, so run it
  with `--mode fast`. Lines marked "ours" hold values that the paper leaves open.
topology: cost266-basic
wavelengths: 32
converters: 8
timing: {cross_connect: 10ms, release: 5ms, path: 2ms, resv: 2ms, path_err: 1ms, resv_err: 1ms, path_tear: 1ms}
routing:
  policy: load-balancing
  bfactor: 4
  lsa_interval: 5s  # ours: OSPF's MinLSInterval
  convergence: 1s  # ours: longer than a burst of recoveries, shorter than the back-off
signalling:
  selection: random
  early_cross_connect: true
  hop_by_hop: after-back-off  # algorithm 1, step 8
  crankback: segment
  resv_crankback: false
  attempts: 3  # ours: at each repair point
restoration:
  scheme: make-before-break
  mbbfactor: 0.5
  candidates: 5  # ours
  notify_timeout: 50ms  # ours
  backoff: 5s  # ours: the paper's "safeguard time", as long as an LSA may be held down
traffic: {erlang: 250, holding: 2400h, requests: 2000}
failures:  # ours
  links: {mtbf: 2700h, per_km: 1000, mttr: 12h}
  nodes: {mtbf: 100000h, mttr: 12h}
