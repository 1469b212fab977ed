"""End-to-end protection (RFC 4872), and priorities (RFC 3209 4.7)."""
