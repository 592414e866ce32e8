"""Which tables a file asks for, and in what form."""

from collections.abc import Mapping
from dataclasses import dataclass

from amb.programs.x13.series import Source
from amb.programs.x13.syntax import Blocks, shown

# Each spec's tables: the long name, and the short one that ends the file's name.
_TABLES = {
    "series": "span:a1 calendaradjorig:a18 outlieradjorig:a19 adjoriginal:b1 seriesmvadj:mv",
    "composite": "compositesrs:cms adjcompositesrs:b1 indseasadj:isa indseasonal:isf "
    "indadjustfac:iaf",
    "transform": "prior:a2 prioradjusted:a3 transformed:trn",
    "regression": "tradingday:td holiday:hol outlier:otl aoutlier:ao levelshift:ls "
    "temporarychange:tc seasonaloutlier:so userdef:usr",
    "estimate": "residuals:rsd estimates:est model:mdl lkstats:lks",
    "forecast": "forecasts:fct backcasts:bct",
    "x11": "seasonal:d10 seasadj:d11 trend:d12 irregular:d13 adjustfac:d16 calendar:d18 "
    "irrwtb:b17 irrwt:c17 extreme:c20 adjoriginald:d1 trendd7:d7 unmodsi:d8 replacsi:d9 "
    "modoriginal:e1 modseasadj:e2 modirregular:e3 origchanges:e5 sachanges:e6 trendchanges:e7 "
    "calendaradjchanges:e8 robustsa:e11 adjustmentratio:e18 origchangespct:pe5 sachangespct:pe6 "
    "trendchangespct:pe7 calendaradjchangespct:pe8",
    "seats": "seasonal:s10 seasonaladj:s11 trend:s12 irregular:s13 transitory:s14 adjustfac:s16 "
    "adjustmentratio:s18",
    "force": "seasadjtot:saa saround:rnd",
}
TABLES = {
    spec: {name: pair.split(":")[1] for pair in pairs.split() for name in pair.split(":")}
    for spec, pairs in _TABLES.items()
}


@dataclass(frozen=True)
class Output:
    tables: tuple[str, ...]
    name: str | None  # of the series, which heads its tables
    title: str | None
    digits: int
    year_offset: int
    horizon: int
    backcasts: int
    append_forecasts: bool
    append_backcasts: bool
    coverage: float  # of the forecast intervals
    user_types: Mapping[str, str]


def read_output(
    blocks: Blocks,
    source: Source,
    extension: tuple[int, int],
    user_types: Mapping[str, str],
    notes: list[str],
) -> Output:
    """`extension` is the number of backcasts and of forecasts."""
    tables, others = [], []
    for name, block in blocks.items():
        known, save = TABLES.get(name, {}), block.get("save")
        for word in (token.text.lower() for token in save.values()) if save else ():
            if word in known:
                tables.append(known[word])
            else:
                others.append(shown(word))
    if others:
        notes.append(f"These tables are not written by amb: {', '.join(others[:50])}.")
    coverage = 0.95
    if (argument := blocks["forecast"].get("probability")) and not (
        0 < (coverage := argument.number()) < 1
    ):
        raise argument.error("it must lie between 0 and 1.")
    series = blocks["series"] or blocks["composite"]
    own_name, title, digits = map(series.get, ("name", "title", "saveprecision"))
    ahead, behind = (
        any(block.says_yes(argument) for block in (series, blocks["x11"], blocks["seats"]))
        for argument in ("appendfcst", "appendbcst")
    )
    if ahead and {"s10", "s12", "s13"} & set(tables):
        notes.append(
            "X-13 puts the calendar effects into the forecasts of s10, and the irregular's bias "
            "into those of s12. amb forecasts each component as it is."
        )
    return Output(
        tables=tuple(dict.fromkeys(tables)),
        name=own_name.one().text if own_name else None,
        title=title.one().text if title else None,
        digits=digits.whole(1, 15) if digits else 15,
        year_offset=source.year_offset,
        horizon=extension[1],
        backcasts=extension[0],
        append_forecasts=ahead,
        append_backcasts=behind,
        coverage=coverage,
        user_types=user_types,
    )
