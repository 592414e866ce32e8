"""Weekly and daily series, from the user's index to the result. docs/weekly-and-daily.md."""
