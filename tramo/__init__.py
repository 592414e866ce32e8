"""From a series to a regression model with seasonal ARIMA errors."""

from tramo.arima.model import Sarima
from tramo.errors import InputError
from tramo.span import Span

__all__ = ["InputError", "Sarima", "Span"]
