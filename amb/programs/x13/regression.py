"""The regression spec: its tests, its user regressors, and where the effects go."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from amb.engine.fitting.length_factors import LEAP_YEAR_FACTOR, LENGTH_FACTOR
from amb.limits import MAX_REGRESSORS
from amb.programs.x13.data import Folder, has_data, read_data
from amb.programs.x13.series import Source
from amb.programs.x13.syntax import Argument, Block, Blocks
from amb.programs.x13.terms import STOCK_DAYS, TRADING_DAYS, Terms, add_variable
from amb.series.effects import Regressor
from tramo import Span
from tramo.identify.census.rules import TESTS
from tramo.regressors.outliers import Outlier

HOLIDAY_TYPES = ("holiday", "holiday2", "holiday3", "holiday4", "holiday5")
DAY_TYPES = ("td", "lom", "loq", "lpyear")
USER_TYPES = {
    **dict.fromkeys((*DAY_TYPES, *HOLIDAY_TYPES), "calendar"),
    "ao": "irregular",
    "ls": "trend",
    "so": "seasonal",
    "seasonal": "seasonal",
    "user": "transitory",  # in the adjusted series, but in neither its trend nor its irregular
    "transitory": "transitory",
    "constant": "trend",
}
# What noapply leaves in the series: a group of X-11's `left_in`, and types of user regressors.
NOAPPLY = {
    "td": ("trading_days", DAY_TYPES),
    "holiday": ("holidays", HOLIDAY_TYPES),
    **{kind: (kind.upper(), (kind,)) for kind in ("ao", "ls", "tc", "so")},
    "user": (None, ("user",)),
    "userseasonal": (None, ("seasonal",)),
}
_WITH_ONE_COEFFICIENT = {"six": ["six", "working"], "stock": ["stock", "stock_working"]}


def read_regression(
    blocks: Blocks, folder: Folder, source: Source, transform: str, notes: list[str]
) -> Terms:
    """The terms, whose options are now all that the regression asks of a `Spec`."""
    block, terms = blocks["regression"], Terms(source, transform)
    if variables := block.get("variables"):
        for token in variables.values():
            add_variable(terms, variables, token)
    _add_user_regressors(terms, block, folder, bool(blocks["seats"]))
    if tests := block.get("aictest"):
        _add_tests(terms, block, tests, blocks["series"])
    if source.year_offset and (terms.options.keys() - {"mean", "fixed_seasonal"} or terms.extra):
        raise block.error("calendar effects need a start with a year of four digits.")
    fixed = _length_factor(terms, blocks["transform"], bool(blocks["seats"])) | terms.fixed
    if b := block.get("b"):
        if terms.brings_leap_year and transform == "auto":
            raise b.error("with td or td1coef it needs a given transform.")
        entries = zip(terms.names, b.coefficients(len(terms.names)), strict=True)
        fixed |= {name: entry[0] for name, entry in entries if entry and entry[1]}
    notes += _census_faults(terms, fixed)
    interventions = []
    for outlier in terms.outliers:
        if is_within(outlier, source.model_span):
            interventions.append(outlier.name)
        else:
            fixed.pop(outlier.name, None)
            notes.append(
                f"{outlier} was left out, as in X-13, since it is not within {source.model_span}."
            )
    off = {"trading_days": "none", "leap_year": False, "easter": "none", "moving_holidays": "none"}
    terms.options = off | terms.options | {"interventions": interventions, "coefficients": fixed}
    terms.options |= _regressors(terms, blocks)
    return terms


def is_within(outlier: Outlier, span: Span) -> bool:
    """As X-13 judges it: a temporary level shift must have a period before it."""
    return span.start + (outlier.kind == "TL") <= outlier.first and outlier.last < span.stop


def _census_faults(terms: Terms, fixed: dict[str, float]) -> Iterator[str]:
    """Where the Census program does not do what the file says, and amb does."""
    if any(kind == "user" != before for before, kind in pairwise(terms.user_types.values())):
        yield "X-13 may give a regressor of the type user the type before it; amb keeps user."
    if len({name in fixed for name in terms.user_types}) > 1:
        yield "Only some user regressors are fixed. X-13 can then misestimate the others."


def _add_tests(terms: Terms, block: Block, tests: Argument, series: Block) -> None:
    """An effect that `variables` lists is tested in that form, and is there until its test."""
    words = tests.words((*TRADING_DAYS, *STOCK_DAYS, *_LENGTHS, "easter", "easterstock", "user"))
    stock = series.word("type", ("flow", "stock"), "flow") == "stock"
    present: list[str] = [name for name in ("trading_days", "easter") if name in terms.options]
    present += ["leap_year"] * bool(terms.options.keys() & {"leap_year", "length_of_period"})
    tested = []
    meant = ["user" if _means_users(terms, word) else word for word in words]
    for word in sorted(meant, key=lambda word: word not in _LENGTHS):
        if word == "user":
            if not terms.user_types:
                raise tests.error("there are no user regressors to test.")
        elif word.startswith("easter"):
            _test_easter(terms, tests, stock or word == "easterstock")
        elif word in _LENGTHS:
            if terms.brings_leap_year:
                raise tests.error(f"{word} cannot be tested beside td, which brings its own.")
            terms.options["leap_year" if word == "lpyear" else "length_of_period"] = True
        else:
            _test_days(terms, tests, word, stock)
        tested.append(_TESTS.get(word, "trading_days"))
    named = [name for name in dict.fromkeys(tested) if name != "user"]
    terms.options["pretest"] = [*named, *(terms.user_types if "user" in tested else ())]
    terms.rules["present"] = present
    if margins := block.get("aicdiff"):
        # Whatever aictest lists, the places stand for td, lom or lpyear, easter and user.
        entries = margins.entries() * (len(TESTS) if len(margins.entries()) == 1 else 1)
        if len(entries) > len(TESTS):
            raise margins.error("it takes one value, or those for td, lom, easter and user.")
        pairs = zip(TESTS, entries, strict=False)
        terms.rules["margins"] = {name: margins.number(x) for name, x in pairs if x}
    if level := block.get("pvaictest"):
        if not 0 < level.number() < 1:
            raise level.error("it must lie between 0 and 1.")
        terms.rules["p_value"] = level.number()


_LENGTHS = ("lpyear", "lom", "loq")
_TESTS = {
    **dict.fromkeys(_LENGTHS, "leap_year"),
    **dict.fromkeys(("easter", "easterstock"), "easter"),
    "user": "user",
}


def _means_users(terms: Terms, word: str) -> bool:
    """Where only the user's regressors are of the tested type, X-13 tests all user regressors."""
    types = set(terms.user_types.values())
    if word in _LENGTHS:
        listed = terms.options.keys() & {"leap_year", "length_of_period"}
        return not listed and not types.isdisjoint(_LENGTHS)
    return word.startswith("td") and "trading_days" not in terms.options and "td" in types


def _test_easter(terms: Terms, tests: Argument, stock: bool) -> None:
    """Of several windows that `variables` lists, the test keeps the best."""
    if "easter" not in terms.options:
        terms.options |= {"easter": 8, "kind": "stock" if stock else "flow"}
    windows = [terms.options["easter"]] if "easter" in terms.names else [1, 8, 15]
    for name in [name for name in terms.extra if "easter" in name]:
        own, _, days = name.rstrip("]").partition("[")
        if days == "0" or own != ("easterstock" if terms.options["kind"] == "stock" else "easter"):
            raise tests.error(f"{name} cannot be tested; list it without a test of easter.")
        windows.append(int(days))
        del terms.extra[name]
    terms.rules["easter_windows"] = windows


def _test_days(terms: Terms, tests: Argument, word: str, stock: bool) -> None:
    options = terms.options
    if any("days" in regime for regime in options.get("regimes", ())):
        raise tests.error("trading days with a change of regime cannot be tested.")
    if listed := options.get("trading_days"):
        groups = _WITH_ONE_COEFFICIENT["stock"] if listed == "stock" else [listed]
    else:
        group = STOCK_DAYS.get(word) or TRADING_DAYS[word][0]
        group = {"six": "stock", "working": "stock_working"}.get(group, group) if stock else group
        groups, options["trading_days"] = _WITH_ONE_COEFFICIENT.get(group, [group]), group
        brings = group in ("six", "working") and TRADING_DAYS[word][1]
        terms.brings_leap_year = brings and not options.keys() & {"leap_year", "length_of_period"}
    if terms.brings_leap_year:
        options["leap_year"] = "auto"
    terms.rules["day_groups"] = groups


def _length_factor(terms: Terms, transform: Block, seats: bool) -> dict[str, float]:
    """transform{adjust}, which replaces the factor that td brings along in logs."""
    if not (adjust := transform.get("adjust")):
        return {}
    word = adjust.word(("none", "lpyear", "lom", "loq"))
    if terms.transform == "none" and word == "none":
        return {}
    if terms.transform != "log":
        raise adjust.error("it needs function = log.")
    if terms.brings_leap_year:
        terms.options["leap_year"] = False
    if word == "none":
        return {}
    if seats and "trading_days" not in terms.options:
        raise adjust.error("with seats it is supported only beside trading days.")
    return {LEAP_YEAR_FACTOR if word == "lpyear" else LENGTH_FACTOR: 1.0}


def _add_user_regressors(terms: Terms, block: Block, folder: Folder, seats: bool) -> None:
    if not (user := block.get("user")):
        if has_data(block):
            raise block.error("its data need names, as user = (strike).")
        return
    names, span = [token.text for token in user.values()], terms.source.span
    if not 0 < len(names) <= MAX_REGRESSORS or len({*names} - terms.extra.keys()) < len(names):
        raise user.error(f"it takes 1 to {MAX_REGRESSORS} different names.")
    types = ["user"] * len(names)
    if usertype := block.get("usertype"):
        types = usertype.words(USER_TYPES)
        types = types * len(names) if len(types) == 1 else types
        if len(types) != len(names):
            raise usertype.error(f"it lists {len(types)} types for {len(names)} regressors.")
        for kind in ("seasonal", "constant", "transitory") if seats else ():
            if kind in types:
                raise usertype.error(f"{kind} is not supported with seats; so, ls and user are.")
    data = read_data(block, folder, span.period, len(names), terms.source.data_start)
    data.require_cover(span)
    start = span.label(data.span.start)
    terms.names += names
    terms.user_types = dict(zip(names, types, strict=True))
    terms.users = [
        Regressor(name, start, span.period, column.tolist())
        for name, column in zip(names, data.values.T, strict=True)
    ]


def _regressors(terms: Terms, blocks: Blocks) -> dict[str, Any]:
    """The tabulated regressors, and the components of all effects whose home the file sets."""
    block, final = blocks["regression"], blocks["x11"].get("final")
    removed = final.words(("ao", "ls", "tc", "user")) if final else []
    # X-13's SEATS passes over trendtc.
    homes = {"TC": "trend"} if block.says_yes("trendtc") and not blocks["seats"] else {}
    centring = block.word("centeruser", ("mean", "seasonal"), "")
    components = {
        name: "prior" if kind in removed else USER_TYPES[kind]
        for name, kind in terms.user_types.items()
    }
    return {
        "regressors": [*terms.extra.values(), *terms.users],
        "regressor_components": dict.fromkeys(terms.extra, "calendar") | components,
        "centre_regressors": dict.fromkeys(terms.user_types, centring) if centring else "none",
        "outlier_components": homes | {kind.upper(): "prior" for kind in removed if kind != "user"},
        **({"stochastic_td": True} if "td" in terms.user_types.values() else {}),
    }


def left_in(terms: Terms, blocks: Blocks) -> list[str]:
    """The effects that stay in the series for X-11: by noapply, or by a user's type."""
    noapply, keep = blocks["regression"].get("noapply"), blocks["x11"].get("keepholiday")
    words = noapply.words(NOAPPLY) if noapply else []
    if noapply and blocks["seats"]:
        raise noapply.error("it is supported with x11 only.")
    types = {"constant", "transitory", *(kind for word in words for kind in NOAPPLY[word][1])}
    users = [name for name, kind in terms.user_types.items() if kind in types]
    if (
        blocks["x11"]
        and 0 < len(users) < len(terms.users)
        and users[0] in terms.options.get("pretest", ())
    ):
        raise blocks["regression"].error("aictest = user needs all or none left in the series.")
    holidays = terms.options["easter"] != "none" or terms.extra or "us_holidays" in terms.options
    holidays = holidays or any(kind in HOLIDAY_TYPES for kind in terms.user_types.values())
    if keep and holidays and blocks["x11"].says_yes("keepholiday"):
        raise keep.error("it is not supported beside holiday regressors; try noapply = holiday.")
    groups = [group for word in words if (group := NOAPPLY[word][0])]
    return [*groups, *users, *(terms.extra if "holiday" in words else ())]
