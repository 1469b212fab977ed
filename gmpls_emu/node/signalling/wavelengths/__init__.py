"""Wavelengths as a switching layer, and the rules that choose among them."""
