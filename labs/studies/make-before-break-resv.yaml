# Not in the paper: ways to save the recoveries that are blocked during the Resv, and baselines
# that also try again. The seeds are those of make-before-break-converters.
format: 1
title: Resv errors at 250 Erlang on cost266-basic
kind: recovery
lab: make-before-break-failures
seed: 7301
set: {traffic.requests: 1000}
variants:
  MBBSCP & crankback: {}
  displacing: {signalling.displace_suggested: true}
  sparing: {signalling.convert_sparingly: true}
  displacing and sparing: {signalling.displace_suggested: true, signalling.convert_sparingly: true}
  SV-FF/RD: {signalling.selection: sv-ff-rd}
  Resv crankback: {signalling.resv_crankback: true}
  RSVP-TE with retries:
    restoration.scheme: reroute
    routing.policy: fewest-hops
    signalling.hop_by_hop: always
    signalling.crankback: end-to-end
    signalling.resv_crankback: true
  explicit reroute with retries:
    restoration.scheme: reroute
    signalling.hop_by_hop: never
    signalling.crankback: end-to-end
    signalling.resv_crankback: true
  explicit reroute:
    restoration.scheme: reroute
    signalling.hop_by_hop: never
    signalling.crankback: none
  400 Erlang: {traffic.erlang: 400}
trials: 6
plots:
  - name: resv-errors
    title: "Ours: Resv errors under MBBSCP & crankback, and with each remedy"
    x: variant
    y: [lost_labels, lacking_converters]
    where: {variant: [MBBSCP & crankback, displacing, sparing, displacing and sparing, SV-FF/RD]}
    legend: {lost_labels: label lost, lacking_converters: converter lacking}
    y_label: Blocking probability
quick:
  set: {traffic.requests: 200, traffic.warmup: 600}
  trials: 2
