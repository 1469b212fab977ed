format: 1
title: The availability of 1+1 on a triangle, which a formula gives
# Each link is down a tenth of the time. A lightpath has one link for one leg and two for the other,
# so it should be dark for 0.1 x (1 - 0.9 x 0.9) = 1.9% of the time.
kind: survival
lab:
  topology:
    links: [{a: A, b: B, km: 200}, {a: B, b: C, km: 200}, {a: C, b: A, km: 200}]
  restoration: {retries: 2}
  failures: {links: {mtbf: 9h, mttr: 1h}}
  until: 5000h
options: {requests: 1, protection: 1+1, pairs: 0}
trials: 10
plots:
  - {name: availability, y: availability}
quick:
  set: {until: 500h}
  trials: 3
