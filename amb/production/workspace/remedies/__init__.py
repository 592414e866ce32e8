"""Edits, withdrawals and rescalings: changes that come without new data."""
