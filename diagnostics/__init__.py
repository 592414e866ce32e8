"""Judging a fit or an adjustment."""
