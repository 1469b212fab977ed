"""Follows light and frames through the real hardware, and reports violations."""
