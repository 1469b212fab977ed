format: 1
title: Restoration and protection on the same requests and failures
kind: survival
lab:
  topology: nsfnet
  wavelengths: 16
  restoration: {attempts: 20, revert: true, retries: 3}
  failures: {links: {mtbf: 120d, per_km: 1000, mttr: 12h}}
  until: 180d
variants:
  re-routing: {restoration.scheme: reroute}
  make-before-break: {restoration.scheme: make-before-break}
  span: {restoration.scheme: span, converters: 64}  # a bypass seldom finds the same wavelength free
  shared mesh: {options.protection: shared}
  1+1: {options.protection: 1+1}
sweep:
  options.requests: [40, 100]
trials: 10
plots:
  - {name: cost, x: requests, y: capacity, y_label: Wavelengths held by a lightpath}
  - {name: blocking, x: requests, y: blocking}
  - {name: outage, x: requests, y: outage_single_ms, y_label: Outage after one cut (ms)}
  - {name: lost, x: requests, y: lost_double, y_label: Share lost after two cuts}
  - {name: downtime, x: requests, y: minutes_down_a_year, y_label: Minutes down a year, log_y: true}
quick:
  set: {until: 60d}
  options: {pairs: 5}
  sweep:
    options.requests: [20, 40]
  trials: 2
