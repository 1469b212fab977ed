# `gmpls-emu pce nodes/pce.yaml` runs a PCE by itself. docs/pce.md describes every key.
format: 1
name: pce
router_id: 10.0.0.100

# OSPF-TE fills its database. It advertises no TE link of its own.
ports:
  - {id: 1, interface: eth0, neighbor: 10.0.0.1, neighbor_port: 9}

listen: 192.0.2.100
clients:                                   # it accepts sessions from these addresses only
  - {address: 192.0.2.1, router_id: 10.0.0.1}

lightpaths:                                # it has their ingresses set these up
  - {name: gold, from: 10.0.0.1, to: 10.0.0.2}
