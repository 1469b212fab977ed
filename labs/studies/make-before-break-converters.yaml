# Not in the paper: the same comparison with pools that hardly run out.
format: 1
title: Recovery blocking at 250 Erlang on cost266-basic, with 64 converters a node
kind: recovery
lab: make-before-break-failures
seed: 7301
set: {traffic.requests: 1000, converters: 64}
variants:
  RSVP-TE:
    restoration.scheme: reroute
    routing.policy: fewest-hops
    signalling.hop_by_hop: always
    signalling.crankback: none
  MBBSCP: {signalling.crankback: none}
  MBBSCP & crankback: {}
trials: 6
plots:
  - name: ample-converters
    title: "Ours: recoveries that were blocked, with 64 converters a node"
    x: variant
    y: recovery_blocking
    y_label: Blocking probability
quick:
  set: {traffic.requests: 200, traffic.warmup: 600, converters: 64}
  trials: 2
