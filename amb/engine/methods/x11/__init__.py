"""X-11, as the Census Bureau's X-13ARIMA-SEATS computes it."""

from amb.engine.methods.x11.method import split as split
