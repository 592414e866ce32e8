"""From a spec to the regARIMA fits that `tramo` makes for it."""
