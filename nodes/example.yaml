# One stand-alone ROADM: `gmpls-emu node nodes/example.yaml`. docs/containers.md lists every key.
format: 1
name: A
router_id: 10.0.0.1
profile: default            # a name from nodes/profiles, or a file
converters: 0
# channels: {first: 191.35THz, spacing: 50GHz}
# timers: standard          # beside routers of other makes

# An Ethernet interface for each fibre pair, with the router and the port at its far end.
ports:
  - {id: 1, interface: eth0, neighbor: 10.0.0.2, neighbor_port: 1, wavelengths: 32, metric: 200}

# The neighbours must have the same hello and dead intervals.
routing: {hello_interval: 1, dead_interval: 8}

# Set up once the far node is known, and again if blocked or lost.
lightpaths:
  - {name: red, to: 10.0.0.2}
