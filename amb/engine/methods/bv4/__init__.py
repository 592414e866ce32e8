"""BV4.1, the Berlin procedure of the German Federal Statistical Office: its base model."""

from amb.engine.methods.bv4.method import split as split
