"""How figures and text are laid out for reading."""

import math

WIDTH = 88  # of text in a terminal


def number_format(value: float, width: float) -> str:
    """Enough decimals to show two or three digits of the band's width."""
    unit = max(width, 1e-6 * abs(value)) or 1.0
    decimals = 2 - math.floor(math.log10(unit))
    return f"{{:,.{max(decimals, 0)}f}}" if -9 < decimals < 7 else "{:.5g}"
