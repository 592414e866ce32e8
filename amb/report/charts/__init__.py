"""Each chart, described once as data. `catalogue` lists them by name."""
