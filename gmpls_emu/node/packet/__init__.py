"""Packet LSPs over lightpaths (RFC 4206). A node builds this layer when it first needs it."""
