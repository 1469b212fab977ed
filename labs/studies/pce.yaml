format: 1
title: Central and distributed control, as arrivals quicken
lab:
  topology: paneuro
  wavelengths: 16
  traffic: {erlang: 150, interarrival: 1s, requests: 1800, warmup: 600}
  failures: {links: {mtbf: 11000s, mttr: 20s}}
seed: 9001
trials: 5
variants:  # Frankfurt has the least mean delay to the other nodes
  no crankback: {signalling.crankback: none}
  crankback: {}
  Suggested Vector: {signalling.crankback: none, signalling.selection: sv-ff-lf}
  Suggested Vector and crankback: {signalling.selection: sv-ff-lf}
  stateless PCE: {pce: {node: Frankfurt, stateful: false}}
  stateless PCE, routes only: {pce: {node: Frankfurt, stateful: false, labels: false}}
  stateful PCE: {pce: {node: Frankfurt}}
sweep:
  interarrival:  # seconds. One of the 55 links is cut every 200 requests, for 20 requests.
    0.01: {traffic.interarrival: 10ms, failures.links: {mtbf: 110s, mttr: 200ms}}
    0.03: {traffic.interarrival: 30ms, failures.links: {mtbf: 330s, mttr: 600ms}}
    0.1: {traffic.interarrival: 100ms, failures.links: {mtbf: 1100s, mttr: 2s}}
    1: {}
plots:
  - name: blocking
    title: Requests that were blocked
    y: blocking
    x: interarrival
    x_label: Mean inter-arrival time (s)
    y_label: Blocking probability
    log_x: true
    log_y: true
  - name: set-up
    title: Set-up time
    y: setup_ms
    x: interarrival
    x_label: Mean inter-arrival time (s)
    y_label: Mean set-up time (ms)
    log_x: true
  - name: recovered
    title: Lightpaths that were restored after a cut
    y: recovered
    x: interarrival
    x_label: Mean inter-arrival time (s)
    y_label: Share restored
    log_x: true
  - name: restoration-time
    title: Restoration time
    y: restore_ms
    x: interarrival
    x_label: Mean inter-arrival time (s)
    y_label: Mean restoration time (ms)
    log_x: true
quick:
  set: {traffic.requests: 600}
  trials: 2
  sweep:
    interarrival:
      0.01: {traffic.interarrival: 10ms, failures.links: {mtbf: 110s, mttr: 200ms}}
      1: {}
