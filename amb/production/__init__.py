"""Adjustment as an office runs it: many series, vintages, aggregates and annual totals."""
