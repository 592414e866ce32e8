"""The bare tests that identification needs."""
