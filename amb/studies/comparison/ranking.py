"""Which entry does better by each measure over a table of series, and how sure that is."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import bdtr

from tramo.arrays import Array

# By each of these, less is better.
MEASURES = {
    "sa_roughness": "Roughness of sa (%)",
    "trend_roughness": "Roughness of the trend (%)",
    "seasonality_qs": "Seasonality left (QS)",
    "seasonality_f": "Seasonality left, last years (F)",
    "sa_revision": "Revision of sa (%)",
    "growth_revision": "Revision of growth (%)",
    "trend_revision": "Revision of the trend (%)",
    "sa_delay": "Delay of the latest sa (periods)",
    "trend_delay": "Delay of the latest trend (periods)",
    "trend_noise": "Noise in the latest trend (gain)",
    "sa_error": "Simulated error of sa (%)",
    "growth_error": "Simulated error of growth (%)",
    "latest_error": "Simulated error, last year (%)",
    "trend_error": "Simulated error of the trend (%)",
}
_COLUMNS = ["best", "rival", "wins", "losses", "ties", "p_value", "verdict"]
_TIE = 1e-9


def rank(measures: pd.DataFrame, entries: list[str]) -> pd.DataFrame:
    """From measures by series and entry, one row for each measure that two entries have."""
    rows = {}
    for name in MEASURES.keys() & set(measures.columns):
        table = measures[name].unstack("entry").reindex(columns=entries).dropna(axis=1, how="all")
        if table.shape[1] > 1:
            rows[name] = _contest(table.to_numpy(), list(table.columns))
    index = pd.Index([name for name in MEASURES if name in rows], name="measure")
    return pd.DataFrame([rows[name] for name in index], index, _COLUMNS)


def _contest(values: Array, entries: list[str]) -> list[Any]:
    """The best entry is the one whose weakest showing against another, its rival, is strongest.

    Each pair meets on the series that both have, and is judged by the two-sided sign test. To be
    called best an entry must beat all others, so the rival's p-value is the one that counts.
    """
    one, other = values[:, :, None], values[:, None, :]
    wins = (one < other - _TIE * (1 + np.abs(other))).sum(axis=0)
    met, decided = (~np.isnan(one + other)).sum(axis=0), wins + wins.T
    p_values = np.minimum(2 * bdtr(np.minimum(wins, wins.T), decided, 0.5), 1.0)
    showing = np.sign(wins - wins.T) * -np.log(np.maximum(p_values, 1e-300))
    showing += _TIE * (wins - wins.T)  # among equal p-values
    np.fill_diagonal(showing, np.inf)
    best = int(showing.min(axis=1).argmax())
    rival = int(showing[best].argmin())
    won, lost = int(wins[best, rival]), int(wins[rival, best])
    p_value = float(p_values[best, rival]) if won > lost else 1.0
    verdict = "clear" if p_value < 0.01 else "likely" if p_value < 0.05 else "unsure"
    verdict = verdict if won > lost else "tie"
    ties = int(met[best, rival]) - won - lost
    return [entries[best], entries[rival], won, lost, ties, p_value, verdict]
