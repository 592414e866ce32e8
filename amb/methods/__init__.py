"""The methods that split a linearised series into components."""
