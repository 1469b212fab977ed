# Ours: the lab and the seeds of two-layer.yaml, with one reading changed at a time.
format: 1
title: What the results in two layers depend on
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
  sequential + 50 ms: {restoration.scheme: two-layer-sequential, restoration.token_delay: 50ms}
  sequential + 100 ms: {restoration.scheme: two-layer-sequential, restoration.token_delay: 100ms}
  early token + 50 ms:
    restoration.scheme: two-layer-sequential
    restoration.token: no-route
    restoration.token_delay: 50ms
  early token + 100 ms:
    restoration.scheme: two-layer-sequential
    restoration.token: no-route
    restoration.token_delay: 100ms
  hold-off: {restoration.scheme: two-layer-sequential, restoration.hold_off: 100ms}
  hasty concurrent: {restoration.scheme: two-layer-concurrent, restoration.backoff: 2ms}
  hasty sequential: {restoration.scheme: two-layer-sequential, restoration.backoff: 2ms}
  queued optical only: {restoration.scheme: two-layer-optical, timing.queueing: true}
  queued concurrent: {restoration.scheme: two-layer-concurrent, timing.queueing: true}
  queued sequential: {restoration.scheme: two-layer-sequential, timing.queueing: true}
  queued early token:
    restoration.scheme: two-layer-sequential
    restoration.token: no-route
    timing.queueing: true
  # No fibre is full. The load again leaves about a quarter of the wavelengths free.
  spare optical only: {restoration.scheme: two-layer-optical, options.spare: 1, traffic.erlang: 3100}
  spare concurrent: {restoration.scheme: two-layer-concurrent, options.spare: 1, traffic.erlang: 3100}
  still concurrent: {restoration.scheme: two-layer-concurrent, options.during_ms: 0}
trials: 4
plots:
  - name: queued
    title: With a queue at every processor and switch
    y: mean_recovered_by_ms
    where: {variant: [queued concurrent, queued sequential, queued early token, queued optical only]}
    x_label: Time since the cut (ms)
    y_label: Share of the affected traffic recovered
quick:
  set: {traffic.warmup: 9000}
  trials: 1
