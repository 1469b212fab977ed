"""One ROADM, free of I/O. `node.py` puts it together."""
