"""What a run writes, in the layouts of the Census program."""
