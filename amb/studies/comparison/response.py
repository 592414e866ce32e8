"""The concurrent filter of any method, from how its latest estimates answer a wave in the data."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from amb.assessment.battery import linearised
from amb.engine.adjustment import Adjustment
from amb.settings.spec import Spec
from amb.studies.comparison.measures import rms
from tramo.arrays import Array

SIGNALS = ("sa", "trend")
_STEPS = 10  # frequencies for each cycle a year
_FASTEST_CYCLE = 0.5  # a year: business cycles last two years or more
_NO_GAIN = 1e-3  # below it a phase means nothing


def concurrent_filter(run: Adjustment) -> pd.DataFrame:
    """The gain and the phase delay, in periods, of the latest sa and trend, by cycles a year.

    With its choices and coefficients held, and on the scale of the fit, a method is a linear filter
    w. Adding exp(i f (t - last)) to the series moves its last estimate by H = sum of
    w[j] exp(-i f j). The gain is |H| and the phase delay -arg H / f.
    """
    span, split = run.observed.span, run.split()
    spec = replace(
        run.spec, **{**split.choices.settled, **split.choices.fixed, **split.choices.linear}
    )
    sample = run.preadjusted.fit.sample
    size = float(np.abs(sample.values).max()) or 1.0
    size = max(math.sqrt(run.preadjusted.fit.variance), 1e-4 * size)
    cycles = np.arange(1, _STEPS * span.period // 2 + 1) / _STEPS
    frequencies = 2 * np.pi * cycles / span.period
    waves = np.exp(1j * np.outer(frequencies, np.arange(1 - span.length, 1)))
    at_rest = _latest(run, spec, np.zeros(span.length))
    real, imaginary = (
        np.array([_latest(run, spec, size * wave) - at_rest for wave in part]) / size
        for part in (waves.real, waves.imag)
    )
    columns = {}
    for name, response in zip(SIGNALS, (real + 1j * imaginary).T, strict=True):
        gain = columns[f"{name}_gain"] = np.abs(response)
        delay = -np.angle(response) / frequencies
        columns[f"{name}_delay"] = np.where(gain < _NO_GAIN, np.nan, delay)
    return pd.DataFrame(columns, pd.Index(cycles, name="cycles_a_year"))


def _latest(run: Adjustment, spec: Spec, added: Array) -> Array:
    """The last values of `SIGNALS` with `added` in the series, and logs taken as levels."""
    preadjusted, sample = run.preadjusted, run.preadjusted.fit.sample
    sample = replace(sample, values=sample.values + added, log=False)
    probe = replace(preadjusted, fit=replace(preadjusted.fit, sample=sample))
    vars(probe)["decomposed"] = preadjusted.decomposed  # the model is the same
    probed = Adjustment(run.observed, spec, probe)
    latest = {name: linearised(probed, name)[-1] for name in SIGNALS}
    if shocks := probe.fit.shocks:  # lasting ones count backward, and are 0 at the end
        latest["sa"] += shocks.effect("irregular")[-1]
    return np.array(list(latest.values()))


def filter_measures(table: pd.DataFrame) -> dict[str, float]:
    cycles = table.index.to_numpy(float)
    slow, fast = table[cycles <= _FASTEST_CYCLE], table[cycles >= 1]
    return {
        **{f"{name}_delay": float(slow[f"{name}_delay"].abs().mean()) for name in SIGNALS},
        "trend_noise": rms(fast["trend_gain"].to_numpy()),
    }
