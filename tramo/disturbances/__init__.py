"""Periods in which a component's shocks have more variance than the ARIMA model gives them."""
