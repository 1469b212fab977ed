format: 1
title: The fewest wavelengths that survive every single cut
kind: dimensioning
lab:
  topology: nsfnet
  restoration: {attempts: 20}  # so that none is lost to a race alone
variants:
  re-routing: {restoration.scheme: reroute}
  make-before-break: {restoration.scheme: make-before-break}
  span: {restoration.scheme: span, converters: 64}  # a bypass seldom finds the same wavelength free
  shared mesh: {options.protection: shared}
  1+1: {options.protection: 1+1}
sweep:
  options.requests: [40, 100]
trials: 6
plots:
  - {name: wavelengths, x: requests, y: to_survive, y_label: Wavelengths on each fibre}
quick:
  sweep:
    options.requests: [10, 20]
  trials: 2
