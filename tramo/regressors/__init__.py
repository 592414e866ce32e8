"""The deterministic effects of a regARIMA model."""
