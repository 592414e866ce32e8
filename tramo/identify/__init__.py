"""Choosing a regARIMA model automatically."""
