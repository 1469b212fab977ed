"""PCEP's connections, simulated and real. Only a lab with a PCE imports this package."""
