# Figure 4 of Giorgetti et al. The inter-arrival times and the numbers of trials are ours.
format: 1
title: Contention against inter-arrival time, at 250 Erlang
lab:
  topology: paneuro
  wavelengths: 32
  converters: 0
  routing:
    policy: gmpls_emu.study.papers.contention_routing:AnotherCandidate
    lsa_interval: 30s
  signalling: {crankback: end-to-end, attempts: 2, alpha: 1, beta: 500}
  traffic: {erlang: 250, interarrival: 1s, requests: 10000}
seed: 2001
variants:  # more trials where blocking is rare
  RSVP-FF: {signalling.selection: first-fit, trials: 8}
  RSVP-RD: {signalling.selection: random, trials: 8}
  CWL: {signalling.selection: cwl, trials: 8}
  SV-FF/RD: {signalling.selection: sv-ff-rd, trials: 20}
  SV-FF/LF: {signalling.selection: sv-ff-lf, trials: 20}
sweep:
  interarrival:  # seconds. The warm-up outlasts one hold-down.
    0.01: {traffic.interarrival: 10ms, traffic.requests: 6000, traffic.warmup: 4000}
    0.03: {traffic.interarrival: 30ms, traffic.requests: 4000}
    0.1: {traffic.interarrival: 100ms, traffic.requests: 4000}
    0.3: {traffic.interarrival: 300ms, traffic.requests: 14000}
    1: {traffic.interarrival: 1s, traffic.requests: 8000}
    3: {traffic.interarrival: 3s, trials: 24}
    10: {traffic.interarrival: 10s, trials: 24}
skip:  # these three would show no event there
  - {variant: [RSVP-FF, SV-FF/RD, SV-FF/LF], interarrival: 10}
plots:
  - name: figure-4a
    title: "Figure 4(a): backward blocking at 250 Erlang"
    x: interarrival
    y: [first_backward_blocking, backward_blocking]
    legend: {first_backward_blocking: first attempt, backward_blocking: second attempt}
    x_label: Mean inter-arrival time (s)
    y_label: Backward blocking probability
    log_x: true
    log_y: true
  - name: figure-4b
    title: "Figure 4(b): forward blocking at 250 Erlang"
    x: interarrival
    y: [first_forward_blocking, forward_blocking]
    legend: {first_forward_blocking: first attempt, forward_blocking: second attempt}
    x_label: Mean inter-arrival time (s)
    y_label: Forward blocking probability
    log_x: true
    log_y: true
quick:
  set: {traffic.requests: 3000}
  sweep:
    interarrival:
      0.01: {traffic.interarrival: 10ms, traffic.warmup: 4000, trials: 4}
      0.3: {traffic.interarrival: 300ms, trials: 3}
      3: {traffic.interarrival: 3s, trials: 3}
