"""The choices of X-13ARIMA-SEATS, by the rules that its Reference Manual states."""
