import numpy as np
import pytest

import popkit as pk
from popkit.methods.calibrated import estimation
from popkit.methods.calibrated.history import Series
from popkit.methods.calibrated.launches import Launches, past_launches


def test_no_event_after_the_last_year_is_seen():
    denmark = pk.denmark()
    altered = denmark.where(denmark["year"] <= 2000, denmark * 1.3)
    true, false = (past_launches(data, 2000) for data in (denmark, altered))
    for process, launches in true.items():
        assert len(launches.past.values) >= 2
        np.testing.assert_equal(launches, false[process])


def test_known_constants_are_recovered(monkeypatch):
    """Simulated: log fertility that closes 3% of its gap to 1.6 a year, with steps of 0.025."""
    rng = np.random.default_rng(0)
    logs = [np.log(1.6) + rng.normal(0, 0.15, (600, 1))]
    for _ in range(39):
        logs.append(logs[-1] + 0.03 * (np.log(1.6) - logs[-1]) + rng.normal(0, 0.025, (600, 1)))
    values = np.stack(logs, axis=1)
    past, future = (Series(part, np.full_like(part, 1e-8)) for part in np.split(values, 2, axis=1))
    monkeypatch.setitem(estimation.CHOSEN, "fertility", {"kappa": 0.1})
    monkeypatch.setitem(estimation.SOUGHT["fertility"], "pull", (0, 0.06))
    found = estimation.estimate("fertility", Launches(past, future))
    assert found["level"] == pytest.approx(1.6, abs=0.04)
    assert found["pull"] == pytest.approx(0.03, abs=0.008)
    assert found["momentum"] < 0.1
    assert np.hypot(found["floor"], 0.025 * found["volatility"]) == pytest.approx(0.025, rel=0.15)
