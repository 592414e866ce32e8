"""Seasonal ARIMA models and regression with their errors."""
