"""Which specs and arguments are read, which are passed over, and which are refused."""

from amb.programs.x13.choices import TUNING
from amb.programs.x13.syntax import Argument, Blocks, to_number
from tramo.errors import suggestion

_SERIES = "name title modelspan type appendfcst appendbcst saveprecision decimals"
_DATA = "data file format start"
_READ = {
    "series": f"{_SERIES} {_DATA} period span missingcode divpower precision trimzero yr2000 "
    "comptype compwt",
    "composite": _SERIES,
    "transform": f"{_DATA} function power adjust mode type constant aicdiff name precision",
    "regression": f"{_DATA} variables b aictest aicdiff pvaictest user usertype centeruser noapply "
    "tcrate trendtc",
    "outlier": "types critical span method tcrate",
    "arima": "model ar ma",
    "automdl": "diff checkmu maxorder maxdiff mixed acceptdefault",
    "pickmdl": "file method identify fcstlim qlim overdiff",
    "estimate": "maxiter exact outofsample",
    "forecast": "maxlead maxback probability exclude",
    "x11": "mode seasonalma trendma sigmalim calendarsigma sigmavec final keepholiday sfshort "
    "excludefcst appendfcst appendbcst",
    "seats": "appendfcst xl rmod epsphi noadmiss qmax",
    "force": "type rho lambda target start usefcst round",
}
# These change only what X-13 prints, or how it searches and iterates.
_PASSED_OVER = {
    "series": "missingval",
    "composite": "yr2000 indoutlier",
    "transform": "title trimzero",
    "outlier": "lsrun almost",
    "arima": "title",
    "automdl": TUNING,
    "pickmdl": "bcstlim",
    "estimate": "tol nltol maxnliter",
    "x11": "title print1stpass taper",
    "seats": "out tabtables printphtrf finite hpcycle hplan hptarget hprmls maxit epsiv",
    "force": "mode indforce",
}
_EVERYWHERE = ("print", "save", "savelog")
# Arguments that are taken only with the values under which X-13 does what amb does.
_ONLY = {
    "transform": {"temppriortrend": ["no"]},
    "regression": {"eastermeans": ["yes"], "chi2test": ["no"], "testalleaster": ["no"]},
    "pickmdl": {"mode": ["fcst"], "outofsample": ["no"]},
    "estimate": {"parms": ["estimated"]},
    "forecast": {"lognormal": ["no"]},
    "x11": {"type": ["sa"], "shrink": ["none"], "true7term": ["no"], "centerseasonal": ["no"]},
    "seats": {"bias": ["1"], "statseas": ["no"]},
}
_DIAGNOSTIC_SPECS = ("check", "spectrum", "identify", "history", "slidingspans", "metadata")


def check(blocks: Blocks) -> None:
    """Refuses whatever would change X-13's figures and has no counterpart here."""
    for name, block in blocks.items():
        if name == "x11regression":
            raise block.error("this spec is not supported; estimate its effects in regression.")
        if name not in (*_READ, *_DIAGNOSTIC_SPECS):
            raise block.error(
                f"this spec is not supported; amb reads {', '.join(_READ)}."
                + suggestion(name, [*_READ, *_DIAGNOSTIC_SPECS])
            )
        for argument in block.arguments.values() if name in _READ else ():
            _check_argument(argument)


def note_passed_over(blocks: Blocks, notes: list[str]) -> None:
    for name in (name for name in blocks if name in _DIAGNOSTIC_SPECS):
        notes.append(f"The {name} spec was passed over, since it changes no figure.")
    if (tol := blocks["estimate"].get("tol")) and tol.number() > 1e-5:
        notes.append(
            f"With tol = {tol.number():g}, X-13 stops short of the likelihood's maximum. amb goes "
            "on to it, so the figures differ."
        )


def _check_argument(argument: Argument) -> None:
    spec, name = argument.spec, argument.name
    known = [*_READ[spec].split(), *_PASSED_OVER.get(spec, "").split(), *_EVERYWHERE]
    if allowed := _ONLY.get(spec, {}).get(name):
        if " ".join(_normal(token.text) for token in argument.values()) not in allowed:
            raise argument.error(
                f"only {' or '.join(allowed)} is supported, and this value would change the "
                "figures."
            )
    elif name not in known:
        raise argument.error(
            "this argument is not supported, and may change the figures. Remove it to run the "
            f"file without it.{suggestion(name, known)}"
        )
    elif name != "model":
        argument.entries()  # a lost "=" must not hide an argument in the value before it


def _normal(text: str) -> str:
    number = to_number(text)
    return text.lower() if number is None else repr(number).removesuffix(".0")
