"""The structural (unobserved components) method, after Flaig (2003)."""

from amb.engine.methods.structural.method import split as split
