# Figure 3 of Giorgetti et al. The loads and the numbers of trials are ours; the rest is theirs.
format: 1
title: Contention against load, at 60 s holding time
lab:
  topology: paneuro
  wavelengths: 32
  converters: 0
  routing:
    policy: gmpls_emu.study.papers.contention_routing:AnotherCandidate
    lsa_interval: 30s
  signalling: {crankback: end-to-end, attempts: 2, alpha: 1, beta: 500}
  traffic: {erlang: 250, holding: 60s, requests: 10000}
seed: 1001
variants:  # more trials where blocking is rare
  RSVP-FF: {signalling.selection: first-fit, trials: 28}
  RSVP-RD: {signalling.selection: random, trials: 8}
  CWL: {signalling.selection: cwl, trials: 8}
  SV-FF/RD: {signalling.selection: sv-ff-rd, trials: 20}
  SV-FF/LF: {signalling.selection: sv-ff-lf, trials: 20}
sweep:
  erlang:
    200: {traffic.erlang: 200, traffic.requests: 15000}
    250: {traffic.erlang: 250, traffic.requests: 15000}
    300: {traffic.erlang: 300, traffic.requests: 10000}
    375: {traffic.erlang: 375, traffic.requests: 4000}
    450: {traffic.erlang: 450, traffic.requests: 4000}
plots:
  - name: figure-3a
    title: "Figure 3(a): forward and backward blocking after the first attempt"
    x: erlang
    y: [first_backward_blocking, first_forward_blocking]
    legend: {first_backward_blocking: backward, first_forward_blocking: forward}
    x_label: Load (Erlang)
    y_label: Blocking probability
    log_y: true
  - name: figure-3b
    title: "Figure 3(b): overall blocking after the first and second attempts"
    x: erlang
    y: [first_blocking, blocking]
    legend: {first_blocking: first attempt, blocking: second attempt}
    x_label: Load (Erlang)
    y_label: Blocking probability
    log_y: true
quick:
  sweep:
    erlang:
      250: {traffic.erlang: 250, traffic.requests: 4000, trials: 4}
      450: {traffic.erlang: 450, traffic.requests: 1500, trials: 4}
