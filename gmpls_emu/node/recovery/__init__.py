"""Restoration schemes, one per module."""
