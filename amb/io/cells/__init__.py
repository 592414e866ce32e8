"""From a file's bytes to its cells, and what the text of one cell can mean."""
