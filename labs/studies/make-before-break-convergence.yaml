# Not in the paper, which calls its IGP slow and gives no figure.
format: 1
title: Recovery blocking against the IGP's convergence time, at 250 Erlang on cost266-basic
kind: recovery
lab: make-before-break-failures
seed: 7201
# With no time spent on an LSA, a convergence time of 0 means that no Notify outruns one.
set: {traffic.requests: 1000, timing.lsa: 0}
variants:
  RSVP-TE:
    restoration.scheme: reroute
    routing.policy: fewest-hops
    signalling.hop_by_hop: always
    signalling.crankback: none
  MBBSCP: {signalling.crankback: none}
sweep:
  convergence:
    0 ms: {routing.convergence: 0}
    10 ms: {routing.convergence: 10ms}
    30 ms: {routing.convergence: 30ms}
    100 ms: {routing.convergence: 100ms}
    1 s: {routing.convergence: 1s}
trials: 7
plots:
  - name: convergence
    title: "Ours: recoveries that were blocked, at 250 Erlang"
    x: convergence
    y: [recovery_blocking, route_errors]
    legend: {recovery_blocking: in all, route_errors: by a route error}
    x_label: IGP convergence time
    y_label: Blocking probability
quick:
  set: {traffic.requests: 200, traffic.warmup: 600, timing.lsa: 0}
  trials: 2
