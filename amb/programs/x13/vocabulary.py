"""Which specs and arguments are read, which are passed over, and which are refused."""

from amb.programs.x13.syntax import Argument, Blocks, to_number
from tramo.errors import suggestion

_READ = {
    "series": "data file format start period span modelspan name title missingcode type appendfcst",
    "transform": "function power adjust data file format start mode type",
    "regression": "variables b aictest user usertype data file format start",
    "outlier": "types critical span",
    "arima": "model ar ma",
    "automdl": "diff checkmu",
    "estimate": "maxiter",
    "forecast": "maxlead maxback probability",
    "x11": "mode seasonalma trendma sigmalim appendfcst",
    "seats": "appendfcst",
    "force": "type rho lambda target start usefcst",
}
# These change only what X-13 prints, how it reads fixed formats, or how long it iterates.
_PASSED_OVER = {
    "series": "decimals precision saveprecision trimzero yr2000 missingval comptype compwt",
    "transform": "title name precision trimzero",
    "outlier": "lsrun almost",
    "arima": "title",
    "estimate": "tol nltol maxnliter outofsample",
    "x11": "title print1stpass taper",
    "seats": "out tabtables printphtrf finite hpcycle hplan hptarget hprmls noadmiss qmax maxit "
    "epsiv",
    "force": "mode indforce",
}
_EVERYWHERE = ("print", "save", "savelog")
# Arguments that are taken only with the values under which X-13 does what amb does.
_ONLY = {
    "series": {"divpower": ["0"], "appendbcst": ["no"]},
    "transform": {"aicdiff": ["-2"], "temppriortrend": ["no"]},
    "regression": {"eastermeans": ["yes"], "trendtc": ["no"], "chi2test": ["no"], "aicdiff": ["0"]},
    "outlier": {"method": ["addone"]},
    "automdl": {
        "maxorder": ["2 1", "3 1"],
        "maxdiff": ["2 1"],
        "mixed": ["yes"],
        "balanced": ["no"],
        "acceptdefault": ["no"],
        "rejectfcst": ["no"],
    },
    "estimate": {"exact": ["arma"], "parms": ["estimated"]},
    "forecast": {"exclude": ["0"], "lognormal": ["no"]},
    "x11": {
        "type": ["sa"],
        "calendarsigma": ["none"],
        "shrink": ["none"],
        **{
            name: ["no"]
            for name in ("appendbcst", "excludefcst", "keepholiday", "sfshort", "true7term")
        },
    },
    "seats": {"xl": ["0.99"], "rmod": ["0.5"], "epsphi": ["2"], "bias": ["1"]},
    "force": {"round": ["no"]},
}
_DIAGNOSTIC_SPECS = ("check", "spectrum", "identify", "history", "slidingspans", "metadata")


def check(blocks: Blocks, notes: list[str]) -> None:
    """Refuses whatever would change X-13's figures and has no counterpart here."""
    for name, block in blocks.items():
        if name in _DIAGNOSTIC_SPECS:
            notes.append(f"The {name} spec was passed over, since it changes no figure.")
        elif name not in _READ:
            raise block.error(
                f"this spec is not supported; amb reads {', '.join(_READ)}."
                + suggestion(name, [*_READ, *_DIAGNOSTIC_SPECS])
            )
        else:
            for argument in block.arguments.values():
                _check_argument(argument)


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
