# Figures 5 and 6 of Ghimire et al. The times, the wavelengths and the bandwidth are theirs.
# The counter, the timers and the back-off are ours. The load is the one that leaves their 25% of
# wavelengths free on average. docs/papers/two-layer.md gives the reason for each reading.
format: 1
title: Concurrent and sequential restoration in two layers
kind: two-layer
seed: 5001
options: {horizon_ms: 480, step_ms: 3, during_ms: 500}
lab:
  topology: nsfnet-14-23
  wavelengths: 16
  converters: 128  # more than any node has wavelengths
  link_delay: 0.5ms
  timing:
    queueing: false  # the paper gives times, and speaks of no queue
    cross_connect: 1ms  # their wavelength reservation
    release: 1ms
    path: 1ms
    resv: 1ms
    path_err: 1ms
    resv_err: 1ms
    path_tear: 1ms
    notify: 1ms
    lsa: 0  # a database N hops away is updated after N × 0.5 ms
    route_computation: 0
    wavelength_selection: 0
  routing: {policy: fewest-hops, grooming: direct, lsa_interval: 0}
  restoration:
    reconfiguration: 25ms
    attempts: 5
    timer: 500ms
    notify_timer: 500ms
    backoff: 10ms
    token: retries-spent
  traffic: {erlang: 2900, holding: 100s, bandwidth: 625Mb/s, requests: 500}
variants:
  optical only: {restoration.scheme: two-layer-optical}
  concurrent: {restoration.scheme: two-layer-concurrent}
  sequential: {restoration.scheme: two-layer-sequential}
  # Ours: a baseline that knows at once, as the concurrent scheme does, what has no optical route.
  early token: {restoration.scheme: two-layer-sequential, restoration.token: no-route}
trials: 10  # of 23 cuts each
plots:
  - name: figure-5
    title: "Figure 5: concurrent two-layer restoration against the optical layer alone"
    y: mean_recovered_by_ms
    where: {variant: [concurrent, optical only]}
    x_label: Time since the cut (ms)
    y_label: Share of the affected traffic recovered
  - name: figure-6
    title: "Figure 6: concurrent against sequential two-layer restoration"
    y: mean_recovered_by_ms
    where: {variant: [concurrent, sequential, early token]}
    x_label: Time since the cut (ms)
    y_label: Share of the affected traffic recovered
  - name: by-layer
    title: Which layer recovers the traffic
    y: [mean_optical_by_ms, mean_packet_by_ms]
    where: {variant: [concurrent, sequential]}
    legend: {mean_optical_by_ms: optical layer, mean_packet_by_ms: packet layer}
    x_label: Time since the cut (ms)
    y_label: Share of the affected traffic recovered
quick:
  set: {traffic.warmup: 9000}
  trials: 2
