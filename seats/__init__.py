"""From an ARIMA model to components and their errors."""
