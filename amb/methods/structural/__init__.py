"""The structural (unobserved components) method, after Flaig (2003).

Every spec imports `settings`, so this file imports nothing.
"""
