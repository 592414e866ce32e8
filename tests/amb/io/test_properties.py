"""Seeded properties: any form reads back unchanged, and damage never ends in another exception."""

import csv
import io
import random
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest

from amb.io import read, read_table
from tramo import InputError

DATES = {
    "M": [
        "%Y-%m",
        "%YM%m",
        "%b %Y",
        "%B-%y",
        "%Y-%m-%d",
        "01/%m/%Y",
        "%m/%d/%Y",
        "%d.%m.%Y",
        "%Y%m",
    ],
    "Q": ["%YQ%q", "Q%q %Y", "%Y-Q%q", "%Y-%m-%d", "%d/%m/%Y", "%q. Quartal %Y"],
}
NAMES = ["Bücher", "café, thé", "food", "total", 'TV "sets"', "x 1", "z;z"]


def random_table(rng):
    index = pd.period_range(
        f"{rng.randint(1960, 2015)}-{rng.randint(1, 12)}",
        periods=rng.randint(14, 40),
        freq=rng.choice("MQ"),
    )
    names = sorted(rng.sample(NAMES, rng.randint(1, 4)))
    scale = rng.choice([10, 2000, 1e7])
    values = [[round(rng.uniform(-0.2, 1) * scale, 2) for _ in names] for _ in index]
    frame = pd.DataFrame(values, index.rename("period"), names)
    frame.iloc[rng.randrange(1, len(index) - 1), 0] = np.nan
    return frame


def random_form(frame, rng):
    marks = str.maketrans(dict(zip(".,", rng.choice([".,", ",.", ", ", ".'"]), strict=True)))
    style, gap = rng.choice([".2f", ",.2f"]), rng.choice(["", "NA", ":", "…", "#N/A", "x", "."])

    def number(x):
        return (
            gap if np.isnan(x) else format(x, style).translate(marks) + rng.choice(["", "", " p"])
        )

    labels = frame.index.strftime(rng.choice(DATES[frame.index.freqstr[0]]))
    rows = [[label, *map(number, row)] for label, row in zip(labels, frame.to_numpy(), strict=True)]
    rng.choice([list.reverse, rng.shuffle, len])(rows)
    match rng.choice(["columns", "rows", "long"]):
        case "columns":
            rows = [["date", *frame], *rows]
        case "rows":
            rows = list(zip(["time", *frame], *rows, strict=True))
        case "long":
            cells = [[n, row[0], v] for row in rows for n, v in zip(frame, row[1:], strict=True)]
            rows = [["series", "date", "value"], *cells]
    rows = (
        rng.choice([[], [["Retail sales, 2015 = 100"], []]])
        + rows
        + rng.choice([[], [[], ["Source: us"]]])
    )
    indent = [""] * rng.randint(0, 1)
    text = io.StringIO()
    csv.writer(
        text,
        delimiter=rng.choice(",;\t|"),
        lineterminator=rng.choice(["\n", "\r\n"]),
        quoting=rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    ).writerows([*indent, *row] for row in rows)
    return text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


def damaged(data, rng):
    data = bytearray(data)
    pieces = [
        b"",
        b"\n",
        b'"',
        b",",
        b";",
        b" ",
        b"\0",
        b"\xff",
        b"9999",
        b"0",
        b"-",
        b"Q",
        b"e9",
        b"Jan",
    ]
    for _ in range(rng.choice([1, 2, 5, 40])):
        at = rng.randrange(len(data) + 1)
        piece = rng.choice([*pieces, rng.randbytes(2), data[at // 2 : at // 2 + 30]])
        data[at : at + rng.choice([0, 1, 1, 4, 200])] = piece
    return bytes(data)


@pytest.mark.parametrize("batch", range(4))
def test_any_form_reads_back_unchanged(batch):
    for seed in range(60 * batch, 60 * (batch + 1)):
        rng = random.Random(seed)
        frame = random_table(rng)
        found = read(io.BytesIO(random_form(frame, rng)))
        pd.testing.assert_frame_equal(found, frame, check_exact=True, obj=f"seed {seed}")


@pytest.mark.parametrize("batch", range(4))
def test_damaged_text_gives_a_table_or_an_input_error(batch):
    tables = 0
    for seed in range(120 * batch, 120 * (batch + 1)):
        rng = random.Random(seed)
        data = damaged(random_form(random_table(rng), rng), rng)
        with suppress(InputError):
            frame = read_table(io.BytesIO(data)).frame
            assert frame.index.equals(pd.period_range(frame.index[0], frame.index[-1]))
            assert frame.columns.is_unique
            assert not np.isinf(frame.to_numpy()).any()
            tables += 1
    assert 0 < tables < 120
