"""Analyses that go beyond one adjustment: of revisions, of stability and of methods."""
