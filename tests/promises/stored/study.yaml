format: 1
title: One fibre
lab:
  topology: {links: [{a: A, b: B, km: 100}]}
  wavelengths: 2
  traffic: {erlang: 2, holding: 60s, requests: 100}
variants:
  first-fit: {signalling.selection: first-fit}
  random: {signalling.selection: random}
trials: 2
plots:
  - {name: blocking, y: blocking}
