"""All that can be set, as frozen values and as TOML. Nothing here adjusts a series."""
