"""Draws the pictures of the README and the manual."""

from pathlib import Path

import numpy as np

import amb


def draw(name, result, chart=None, **options):
    figure = np.ravel(result.plot(chart, **options))[0].figure
    figure.set_size_inches(9, 2 + 1.8 * len(figure.axes))
    figure.savefig(Path(__file__).with_name(name), dpi=110)


drivers = amb.datasets.load("ukdrivers")
with_law = amb.adjust(drivers, interventions=["LS1983-02"])
draw("elecequip.png", amb.adjust(amb.datasets.load("elecequip")), unit="2005 = 100")
draw("drivers.png", amb.adjust(drivers))
draw("drivers-law.png", with_law, years=6)
draw("drivers-fan.png", with_law, "fan")
hit = amb.datasets.load("elecequip")
hit["2005-03":"2006-02"] *= [0.6, 0.15, 0.2, 0.45, 0.7, 0.8, 0.75, 0.55, 0.4, 0.6, 0.8, 0.9]
draw("crisis.png", amb.adjust(hit))

page = (Path(__file__).parents[1] / "weekly-and-daily.md").read_text("utf-8")
example = {}
exec(page.split("```python")[1].split("```")[0], example)
draw("daily.png", example["result"], years=1, unit="Million euros")
