"""The filter, the score and the smoother against the model written out as dense matrices."""

import numpy as np
import pytest
from scipy.linalg import block_diag

from amb.engine.methods.structural.likelihood import augmented, prediction_errors, run_filter, score
from amb.engine.methods.structural.model import Model
from amb.engine.methods.structural.simulation import simulate
from amb.engine.methods.structural.smoothing import smooth
from tramo.span import Span

N, AHEAD = 44, 5


def example(period, irregular=0.7):
    rng = np.random.default_rng(period)
    late = (np.arange(N + AHEAD) >= 30) * 1.0
    model = Model(
        span=Span(period, 2000 * period + 1, N + AHEAD),
        cycles=2,
        by_harmonic=True,
        groups=[[1]],
        regressors={"x": rng.standard_normal(N + AHEAD), "late": late},
    )
    named = dict(zip(model.names, rng.uniform(0.1, 0.5, len(model.names)), strict=True))
    named |= {"cycle_1_damping": 0.8, "cycle_1_years": 2.0, "cycle_2_damping": 0.97}
    named |= {"cycle_2_years": 6.0, "irregular": irregular, "irregular_1": 2 * irregular}
    y = 50 + simulate(model, model.vector(named), rng)[0][:N]
    y[[0, 7, 8, 35]] = np.nan
    return model, named, y


def dense(model, named):
    """Each part as a linear map of the diffuse values and of unit shocks, in the paper's form."""
    n, period = model.span.length, model.span.period

    def turn(angle):
        return np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])

    # part, transition, standard deviations of the shocks and of the start (None if diffuse)
    blocks = [("trend", [[1, 1], [0, 1]], [named["level"], named["slope"]], None)]
    for j in range(1, period // 2 + 1):
        step = turn(2 * np.pi * j / period) if 2 * j < period else [[-1]]
        blocks.append(("seasonal", step, [named[f"seasonal_{j}"]] * len(step), None))
    blocks += [(name, [[1]], [named[f"drift_{name}"]], None) for name in model.regressors]
    for name in ("cycle_1", "cycle_2"):
        rho, angle = named[f"{name}_damping"], 2 * np.pi / (period * named[f"{name}_years"])
        blocks.append((name, rho * turn(angle), [named[name]] * 2, (1 - rho**2) ** -0.5))
    transition = block_diag(*(block[1] for block in blocks))
    shocks = np.concatenate([block[2] for block in blocks])
    first = np.concatenate([np.multiply(block[2], block[3] or 0) for block in blocks])
    m, d = len(shocks), len(shocks) - 4
    states = np.zeros((n, m, d + n * m + n))
    states[0, :d, :d], states[0, :, d : d + m] = np.eye(d), np.diag(first)
    for t in range(1, n):
        states[t] = transition @ states[t - 1]
        states[t, :, d + t * m : d + (t + 1) * m] = np.diag(shocks)
    parts, row = {"irregular": np.zeros_like(states[:, 0])}, 0
    noise = np.where(model.span.seasons == 0, named["irregular_1"], named["irregular"])
    parts["irregular"][:, -n:] = np.diag(noise)
    for name, step, *_ in blocks:
        loading = model.regressors.get(name, np.ones(n))[:, None]
        parts[name] = parts.get(name, 0) + loading * states[:, row]
        row += len(step)
    return parts, d


def conditional(target, seen, y, d):
    """The mean and covariance of `target` given `seen` = y, flat in the first d inputs."""
    design, noise = seen[:, :d], seen[:, d:]
    bordered = np.block([[noise @ noise.T, design], [design.T, np.zeros((d, d))]])
    right = np.vstack([noise @ target[:, d:].T, target[:, :d].T])
    weights = np.linalg.lstsq(bordered, right)[0][: len(y)].T
    error = (target - weights @ seen)[:, d:]
    return weights @ y, error @ error.T


@pytest.mark.parametrize("irregular", [0.7, 0.0])
@pytest.mark.parametrize("period", [2, 3, 4, 12])
def test_likelihood_matches_dense(period, irregular):
    model, named, y = example(period, irregular)
    parts, d = dense(model, named)
    observed = np.flatnonzero(~np.isnan(y))
    seen = sum(parts.values())[observed]
    covariance, design = seen[:, d:] @ seen[:, d:].T, seen[:, :d]
    weighted = np.linalg.solve(covariance, design)
    residual = y[observed] - design @ np.linalg.solve(design.T @ weighted, weighted.T @ y[observed])
    expected = -0.5 * (
        len(observed) * np.log(2 * np.pi)
        + np.linalg.slogdet(covariance)[1]
        + np.linalg.slogdet(design.T @ weighted)[1]
        + residual @ np.linalg.solve(covariance, residual)
    )
    found = run_filter(model, augmented(model, y), model.vector(named)).loglik
    assert found == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("period", [3, 4, 12])
def test_score_matches_differences(period):
    model, named, y = example(period)
    values, data = model.vector(named), augmented(model, y)
    found, _ = score(model, run_filter(model, data, values))
    found[: len(model.deviations)] *= 2 * values[: len(model.deviations)]
    expected = [
        (run_filter(model, data, values + h).loglik - run_filter(model, data, values - h).loglik)
        / 2e-6
        for h in 1e-6 * np.eye(len(values))
    ]
    np.testing.assert_allclose(found, expected, rtol=1e-5, atol=1e-6)


@pytest.mark.parametrize("period", [3, 12])
@pytest.mark.parametrize(
    "names",
    [
        ["trend"],
        ["seasonal", "x"],
        ["cycle_2"],
        ["irregular"],
        ["trend", "cycle_1", "cycle_2", "irregular"],
        ["trend", "seasonal", "x", "late", "cycle_1", "cycle_2", "irregular"],
    ],
    ids="+".join,
)
def test_signals_and_lagged_covariances_match_dense(period, names):
    model, named, y = example(period)
    parts, d = dense(model, named)
    observed = np.flatnonzero(~np.isnan(y))
    mean, covariance = conditional(
        sum(parts[name] for name in names), sum(parts.values())[observed], y[observed], d
    )
    owned = {"trend": [0], "seasonal": model.seasonal_states, "irregular": []}
    owned |= {name: [model.coefficient_state(name)] for name in model.regressors}
    owned |= {f"cycle_{i + 1}": model.cycle_states(i) for i in range(2)}
    states = [state for name in names for state in owned[name]]
    smoothed = smooth(model, y, model.vector(named))
    np.testing.assert_allclose(smoothed.signal(states, "irregular" in names), mean, atol=1e-6)
    found = smoothed.covariances(states, "irregular" in names, lags=13)
    for lag in range(14):
        expected = np.r_[np.zeros(lag), covariance.diagonal(lag)]
        np.testing.assert_allclose(found[lag], expected, atol=1e-6)


def test_prediction_errors_match_dense():
    model, named, y = example(4)
    parts, d = dense(model, named)
    series, observed = sum(parts.values()), np.flatnonzero(~np.isnan(y))
    errors, deviations = prediction_errors(model, y, model.vector(named))
    # The late regressor spends its first observation.
    assert np.isnan(errors[30])
    assert np.isfinite(errors).sum() == len(observed) - d
    for t in np.flatnonzero(np.isfinite(errors)):
        past = observed[observed < t]
        mean, variance = conditional(series[[t]], series[past], y[past], d)
        assert deviations[t] == pytest.approx(variance.item() ** 0.5, rel=1e-6)
        assert errors[t] * deviations[t] == pytest.approx(y[t] - mean.item(), abs=1e-6)
