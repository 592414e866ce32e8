"""The canonical decomposition in exact arithmetic, with sympy. `import seats` does not load it.

Spectra are rational functions of x = cos w. This path shares no numerics with `seats.decompose`:
it finds fractions by Euclid's algorithm and minima from the roots of a derivative.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import sympy

from seats.decomposition import MAX_PERIOD
from seats.ratios import require_count
from tramo.errors import InputError, require_choice

__all__ = ["Derivation", "NoClosedFormError", "derive", "x"]

Expression: TypeAlias = Any  # sympy has no type annotations

x = sympy.Symbol("x", real=True)
_B = sympy.Dummy("B")
_COMPONENTS = ("trend", "seasonal", "stochastic_td", "transitory")
_MAX_SYMBOLS = 3


class NoClosedFormError(InputError):
    """A minimum lies at a root of a polynomial of degree three or more in x, with symbols."""


@dataclass(frozen=True, eq=False)
class Derivation:
    """The steps of a decomposition, as sympy expressions in x; each is found on first use."""

    numerator: Expression  # |theta|^2
    denominators: dict[str, Expression]  # |phi_i|^2

    @property
    def spectrum(self) -> Expression:
        """The series' pseudo-spectrum."""
        return sympy.factor(self.numerator) / sympy.factor(self._whole)

    @cached_property
    def fractions(self) -> dict[str, Expression]:
        """The partial fractions. The quotient is the irregular's, or with x the transitory's."""
        fractions = {}
        for name, bottom in self.denominators.items():
            inverse = sympy.invert(sympy.quo(self._whole, bottom, x), bottom, x)
            top = sympy.rem(sympy.expand(self.numerator * inverse), bottom, x)
            fractions[name] = sympy.factor(top) / sympy.factor(bottom)
        quotient = sympy.factor(sympy.quo(self.numerator, self._whole, x))
        if quotient.has(x):
            fractions["transitory"] = fractions.get("transitory", 0) + quotient
        return {**fractions, "irregular": sympy.S.Zero if quotient.has(x) else quotient}

    @cached_property
    def minima(self) -> dict[str, Expression]:
        """The least value of each fraction on [-1, 1]: the white noise in it."""
        return {name: _minimum(name, fraction) for name, fraction in self.fractions.items()}

    @cached_property
    def spectra(self) -> dict[str, Expression]:
        """The canonical pseudo-spectra."""
        spectra = {name: self.fractions[name] - least for name, least in self.minima.items()}
        spectra["irregular"] = sum(self.minima.values())
        return {name: _tidy(spectrum) for name, spectrum in spectra.items()}

    @property
    def filters(self) -> dict[str, Expression]:
        """The gains of the Wiener-Kolmogorov filters; x is also (B + F) / 2."""
        return {name: _tidy(part / self.spectrum) for name, part in self.spectra.items()}

    @property
    def admissible(self) -> Expression:
        """The condition on the symbols for a non-negative irregular; without any, true or false."""
        return self.spectra["irregular"] >= 0

    def latex(self) -> str:
        """The steps that have a closed form, as an `aligned` environment."""
        lines = [r"x &= \cos\omega", f"g(x) &= {sympy.latex(self.spectrum)}"]
        lines += _equations("f", self.fractions)
        try:
            lines += _equations("g", self.spectra) + _equations(r"\nu", self.filters)
            lines.append(rf"\text{{admissible}} &\iff {sympy.latex(self.admissible)}")
        except NoClosedFormError:
            lines.append(r"&\text{The canonical spectra have no closed form in these symbols.}")
        return "\\begin{aligned}\n" + " \\\\\n".join(lines) + "\n\\end{aligned}"

    @property
    def _whole(self) -> Expression:
        return sympy.expand(sympy.Mul(*self.denominators.values()))


def derive(
    *,
    period: int,
    d: int = 0,
    seasonal_d: int = 0,
    ma: Sequence[Expression] = (),
    seasonal_ma: Sequence[Expression] = (),
    ar: Mapping[str, Sequence[Expression]] | None = None,
) -> Derivation:
    """The derivation for a model whose coefficients are numbers or sympy symbols.

    The arguments are those of `tramo.Sarima`, but `ar` gives each component's stationary factor,
    such as {"transitory": [phi]}, since a symbol has no size to allocate it by. A float is read
    as the decimal that it prints as.
    """
    require_count("period", period, 1, MAX_PERIOD)
    require_count("d", d, 0, 2)
    require_count("seasonal_d", seasonal_d, 0, 1)
    require_count("The MA order", len(ma), 0, 3)
    require_count("The seasonal MA order", len(seasonal_ma), 0, 1)
    factors = dict.fromkeys(_COMPONENTS, sympy.S.One)
    factors["trend"] = (1 - _B) ** (d + seasonal_d)
    factors["seasonal"] = _polynomial([1] * (period - 1)) ** seasonal_d
    for name, coefficients in (ar or {}).items():
        require_choice("A key of ar", name, _COMPONENTS)
        require_count("An AR order", len(coefficients), 0, period + 3)
        factors[name] *= _polynomial(coefficients)
    theta = _polynomial(ma) * _polynomial(seasonal_ma, period)
    symbols = theta.free_symbols.union(*(factor.free_symbols for factor in factors.values())) - {_B}
    if len(symbols) > _MAX_SYMBOLS or x in symbols:
        raise InputError(f"Use at most {_MAX_SYMBOLS} symbols, other than x; got {symbols}.")
    squares = {name: _square(factor) for name, factor in factors.items() if factor.has(_B)}
    bottoms = list(squares.values())
    if any(sympy.gcd(a, b).has(x) for i, a in enumerate(bottoms) for b in bottoms[:i]):
        raise InputError("Two components share an AR root; give it to one of them.")
    return Derivation(_square(theta), squares)


def _polynomial(coefficients: Sequence[Expression], spacing: int = 1) -> Expression:
    def exact(value: Expression) -> Expression:
        try:
            expression = sympy.sympify(value, strict=True)
        except sympy.SympifyError:
            expression = sympy.nan
        if expression.has(sympy.nan, sympy.oo, -sympy.oo):
            raise InputError(f"A coefficient must be a number or a sympy symbol; got {value!r}.")
        return expression.xreplace(
            {f: sympy.Rational(str(f)) for f in expression.atoms(sympy.Float)}
        )

    terms = (exact(c) * _B ** (spacing * lag) for lag, c in enumerate(coefficients, 1))
    return sympy.Add(1, *terms)


def _square(polynomial: Expression) -> Expression:
    """|polynomial|^2 in x, by B^j + F^j = 2 T_j(x)."""
    c = sympy.Poly(polynomial, _B).all_coeffs()
    terms = (
        a * b * sympy.chebyshevt(abs(i - j), x) for i, a in enumerate(c) for j, b in enumerate(c)
    )
    return sympy.expand(sympy.Add(*terms))


def _minimum(name: str, fraction: Expression) -> Expression:
    """The least of the values at the ends and at the stationary points, poles apart."""
    if not fraction.has(x):
        return fraction
    top, bottom = sympy.fraction(sympy.cancel(fraction))
    ends = [
        sympy.factor((top / bottom).subs(x, end)) for end in (-1, 1) if bottom.subs(x, end) != 0
    ]
    slope = sympy.fraction(sympy.cancel((top / bottom).diff(x)))[0]
    if fraction.free_symbols == {x}:
        points = [root for root in sympy.Poly(slope, x).real_roots() if abs(root.n(30)) < 1]
        values = ends + [(top / bottom).xreplace({x: point}) for point in points]
        return min(values, key=lambda value: value.n(30))
    values = list(ends)
    for point in _closed_roots(name, slope):
        value = sympy.factor((top / bottom).subs(x, point))
        values.append(sympy.Piecewise((value, abs(point) < 1), (sympy.oo, True)))
    return sympy.Min(*values, evaluate=False) if len(values) > 1 else values[0]


def _closed_roots(name: str, polynomial: Expression) -> list[Expression]:
    roots = []
    for factor, _ in sympy.factor_list(polynomial)[1]:
        c = sympy.Poly(factor, x).all_coeffs()
        if len(c) == 2:
            roots.append(sympy.factor(-c[1] / c[0]))
        elif len(c) == 3:
            # Complex roots turn into some real points, whose values cannot undercut the minimum.
            spread = sympy.sqrt(abs(sympy.factor(c[1] ** 2 - 4 * c[0] * c[2])))
            roots += [(sign * spread - c[1]) / (2 * c[0]) for sign in (-1, 1)]
        elif len(c) > 3:
            raise NoClosedFormError(
                f"The minimum of the {name} lies at a root of a polynomial of degree "
                f"{len(c) - 1}. Use the partial fractions, or give numbers for the symbols."
            )
    return roots


def _tidy(expression: Expression) -> Expression:
    """Factored, if it is a plain ratio of polynomials."""
    plain = not expression.has(sympy.Min, sympy.CRootOf) and all(
        power.exp.is_integer for power in expression.atoms(sympy.Pow)
    )
    return sympy.factor(expression) if plain else expression


def _equations(letter: str, expressions: Mapping[str, Expression]) -> list[str]:
    return [
        rf"{letter}_{{\text{{{name.replace('_', ' ')}}}}}(x) &= {sympy.latex(expression)}"
        for name, expression in expressions.items()
    ]
