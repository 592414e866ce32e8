"""X-11, as the Census Bureau's X-13ARIMA-SEATS computes it."""
