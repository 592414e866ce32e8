"""From cells to series: where the dates run, and what each row and column holds."""
