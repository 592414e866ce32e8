"""Against statsmodels' UnobservedComponents, started alike."""

import numpy as np
import pytest

from amb.engine.methods.structural.estimation import fit_model
from amb.engine.methods.structural.model import Model
from amb.engine.methods.structural.smoothing import smooth
from benchmarks.structural import twin, twin_parameters
from tests.real import MONTHLY, real_series
from tramo.span import Span

PARAMETERS = {"level": 0.8, "slope": 0.05, "seasonal": 0.15, "irregular": 1.5, "cycle_1": 1.0}
PARAMETERS |= {"cycle_1_damping": 0.93, "cycle_1_years": 4.5, "drift_x0": 0, "drift_x1": 0}


def case(name, cycles, regressors=0):
    y = 100 * np.log(real_series(name).to_numpy())
    columns = np.random.default_rng(0).standard_normal((regressors, len(y)))
    span = Span(12 if name in MONTHLY else 4, 0, len(y))
    named = {f"x{j}": column for j, column in enumerate(columns)}
    return Model(span=span, cycles=cycles, regressors=named), y


@pytest.mark.parametrize("gaps", [[], [3, 40, 41, 99]], ids=["whole", "gaps"])
@pytest.mark.parametrize(("cycles", "regressors"), [(0, 0), (1, 0), (1, 2)])
@pytest.mark.parametrize("name", ["AirPassengers", "UKgas"])
def test_likelihood_and_smoothed_states_agree(name, cycles, regressors, gaps):
    model, y = case(name, cycles, regressors)
    y[gaps] = np.nan
    theirs = twin(model, y).smooth(twin_parameters(model, PARAMETERS), cov_type="none")
    ours = smooth(model, y, model.vector(PARAMETERS))

    def agree(found, expected):
        np.testing.assert_allclose(found, expected, rtol=0, atol=1e-6)

    agree(ours.filtered.loglik, theirs.llf)
    agree(ours.states[:, :2], theirs.smoothed_state[:2].T)
    agree(ours.signal(model.seasonal_states), theirs.freq_seasonal[0].smoothed)
    agree(ours.state_variance(0)[30:], theirs.level.smoothed_cov[30:])
    if cycles:
        agree(ours.signal(model.cycle_states(0)), theirs.cycle.smoothed)
    if regressors:
        agree(ours.states[:, model.coefficient_state("x1")], theirs.smoothed_state[-1])


@pytest.mark.filterwarnings("ignore::statsmodels.tools.sm_exceptions.ConvergenceWarning")
@pytest.mark.parametrize("cycles", [0, 1])
@pytest.mark.parametrize("name", ["AirPassengers", "UKgas", "euretail", "JohnsonJohnson"])
def test_our_maximum_is_no_lower(name, cycles):
    model, y = case(name, cycles)
    fit, other = fit_model(model, y), twin(model, y)
    assert fit.converged
    assert other.loglike(twin_parameters(model, fit.named)) == pytest.approx(fit.loglik, abs=1e-6)
    assert fit.loglik >= other.fit(disp=False, cov_type="none").llf - 1e-6
