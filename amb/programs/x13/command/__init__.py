"""`amb x13`: the Census program's command line, for the scripts that call it."""
