"""The methods that split a linearised series into components.

Each offers a function `split`, as `base` describes, and is imported on first use.
"""
