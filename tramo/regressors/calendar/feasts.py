"""The dates of the moving holidays that are known by name."""

from datetime import date
from functools import cache
from importlib import import_module

import numpy as np

from tramo.arrays import Integers
from tramo.regressors.lending import lendable

EASTERS = ("easter", "orthodox_easter")
# Days from the Easter Sunday of each feast's own church.
FROM_EASTER = {"easter": 0, "orthodox_easter": 0, "good_friday": -2, "pentecost": 49}
# The class and the table in holidays.calendars.
_LUNAR_TABLES = {
    "chinese_new_year": ("_ChineseLunisolar", "LUNAR_NEW_YEAR_DATES"),
    "ramadan": ("_IslamicLunar", "RAMADAN_BEGINNING_DATES"),
    "eid_al_fitr": ("_IslamicLunar", "EID_AL_FITR_DATES"),
    "eid_al_adha": ("_IslamicLunar", "EID_AL_ADHA_DATES"),
    # The longer table DIWALI_DATES is a lunar month away from India's date in some years.
    "diwali": ("_HinduLunisolar", "DIWALI_INDIA_DATES"),
}
LUNAR = tuple(_LUNAR_TABLES)


def easter_days(name: str, years: Integers) -> Integers:
    """One of `FROM_EASTER`, as days from 1970.

    Easter is the Sunday after the paschal full moon, which is `moon` days after 21 March, in the
    Gregorian calendar for the West and in the Julian for the East (Gauss's rule).
    """
    cycle, century = years % 19, years // 100
    julian_lag = century - century // 4 - 2
    if name == "orthodox_easter":
        moon = (19 * cycle + 15) % 30 + julian_lag
    else:
        moon = (19 * cycle + 17 + julian_lag - (8 * century + 13) // 25) % 30
        moon -= (moon == 29) | ((moon == 28) & (cycle > 10))
    march = ((years - 1970) * 12 + 2).astype("datetime64[M]").astype("datetime64[D]")
    full_moon = march.astype(np.int64) + 20 + moon
    sunday: Integers = full_moon + 7 - (full_moon + 4) % 7
    return sunday + FROM_EASTER[name]


@cache
@lendable
def lunar_dates(name: str) -> tuple[date, ...]:
    """Every date that the holidays package has. Islamic ones follow the Umm al-Qura calendar."""
    source, table = _LUNAR_TABLES[name]
    by_year = getattr(getattr(import_module("holidays.calendars"), source), table)
    return tuple(
        date(year, month, day)
        for year, entry in sorted(by_year.items())
        for month, day in (entry if isinstance(entry[0], tuple) else [entry])
    )
