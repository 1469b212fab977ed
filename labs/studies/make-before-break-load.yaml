# Figures 9 to 11 of Jamhour and Penna.
format: 1
title: Recovery blocking against load
kind: recovery
lab: make-before-break-failures
seed: 7101
set: {traffic.requests: 1000}  # half the paper's run, for more independent trials
variants:
  RSVP-TE:
    restoration.scheme: reroute
    routing.policy: fewest-hops
    signalling.hop_by_hop: always
    signalling.crankback: none
  MBBSCP: {signalling.crankback: none}
  MBBSCP & crankback: {}
  "ours: explicit reroute by LSAs":
    restoration.scheme: gmpls_emu.recovery.reroute:IgpReroute
    signalling.hop_by_hop: never
    signalling.crankback: none
sweep:
  network:  # ours: 2,000 lightpaths of 2,400 h, on routes of mean length, meet about 2,400 cuts
    cost266-basic: {topology: cost266-basic, failures.links.mtbf: 2700h, trials: 8}
    cost266-large: {topology: cost266-large, failures.links.mtbf: 3100h, trials: 5}
    nsfnet: {topology: nsfnet, failures.links.mtbf: 4900h, trials: 6}
  traffic.erlang: [150, 200, 250]
skip:
  - {network: [cost266-large, nsfnet], variant: "ours: explicit reroute by LSAs"}
plots:
  - name: recovery
    title: "Figures 9 to 11: recoveries that were blocked"
    x: erlang
    y: recovery_blocking
    panels: network
    x_label: Load (Erlang)
    y_label: Blocking probability
  - name: set-up
    title: "Figures 9 to 11: first set-ups that were blocked"
    x: erlang
    y: blocking
    panels: network
    where: {variant: [RSVP-TE, MBBSCP, MBBSCP & crankback]}
    x_label: Load (Erlang)
    y_label: Blocking probability
quick:
  set: {traffic.requests: 200, traffic.warmup: 600}
  sweep:
    network:
      cost266-basic: {topology: cost266-basic, failures.links.mtbf: 2700h, trials: 2}
      cost266-large: {topology: cost266-large, failures.links.mtbf: 3100h, trials: 2}
      nsfnet: {topology: nsfnet, failures.links.mtbf: 4900h, trials: 2}
    traffic.erlang: [150, 200, 250]
