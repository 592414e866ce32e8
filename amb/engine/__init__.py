"""From a checked series and a spec to its components and their errors, as arrays."""
