format: 1
title: The DeepRMSA benchmark, with long holding times and fresh databases
lab: deeprmsa
sweep:
  erlang:  # more requests where blocking is rare
    120: {traffic.erlang: 120, traffic.requests: 24000}
    172: {traffic.erlang: 172, traffic.requests: 12000}
trials: 10
plots:
  - {name: blocking, x: erlang, y: [blocking, bandwidth_blocking], x_label: Load (Erlang)}
quick:
  sweep:
    erlang:
      172: {traffic.erlang: 172, traffic.requests: 3000}
  trials: 3
