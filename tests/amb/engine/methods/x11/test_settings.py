import tomllib
from dataclasses import asdict

import numpy as np
import pytest
import tomli_w

from amb.settings.x11 import X11Settings
from tramo import InputError


def test_settings_survive_toml():
    settings = X11Settings(seasonal_filter=["3x9"] * 4, henderson=np.int64(13), sigma_limits=[2, 3])
    assert {X11Settings(**tomllib.loads(tomli_w.dumps(asdict(settings))))} == {settings}


def test_the_extension_is_one_year_of_forecasts_by_default():
    assert X11Settings().extension(4) == (0, 4)
    assert X11Settings(backcasts="auto", forecasts=0).extension(12) == (12, 0)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("mode", "mult"),
        *(("seasonal_filter", value) for value in ("3x7", None, [], ["3x3"] * 5, ["3x3", 5])),
        *(("henderson", value) for value in (12, 1, 103, "13", 13.5)),
        *(("sigma_limits", value) for value in (2, (2.5, 1.5), (0, 1), (1, np.nan), ("1", "2"))),
        *(("forecasts", value) for value in (-1, 121, True)),
        ("backcasts", None),
    ],
)
def test_a_bad_value_is_refused_by_name(name, value):
    with pytest.raises(InputError, match=name):
        X11Settings(**{name: value})
