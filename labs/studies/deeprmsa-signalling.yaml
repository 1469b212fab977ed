format: 1
title: The DeepRMSA benchmark as holding times shorten and advertisements age
lab: deeprmsa
set: {traffic.requests: 2000, signalling.attempts: 3}
variants:
  first fit: {}
  crankback: {signalling.crankback: end-to-end}
  Suggested Vector: {signalling.selection: sv-ff-lf}
  both: {signalling.crankback: end-to-end, signalling.selection: sv-ff-lf}
sweep:
  lsa_interval:
    100ms: {routing.lsa_interval: 100ms}
    5s: {routing.lsa_interval: 5s}
  holding:  # seconds
    3: {traffic.holding: 3s}
    30: {traffic.holding: 30s}
    300: {traffic.holding: 300s}
trials: 6
plots:
  - name: blocking
    title: Blocking at 172 Erlang
    x: holding
    y: blocking
    panels: lsa_interval
    x_label: Mean holding time (s)
    y_label: Blocking probability
    log_x: true
quick:
  set: {traffic.requests: 500}
  trials: 2
