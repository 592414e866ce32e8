"""The user's series, dates and regressors, checked and converted once."""
