"""The methods that split a linearised series into components."""

# Each module has a function `split`, as `amb.methods.base` describes. It is imported on first use.
METHODS = {
    "seats": "amb.methods.seats",
    "x11": "amb.methods.x11.method",
    "structural": "amb.methods.structural.method",
    "bv4": "amb.methods.bv4.method",
    "classical": "amb.methods.classical",
}
