LINE = {"topology": {"links": [{"a": a, "b": b, "km": 200} for a, b in ("AB", "BC")]}}
