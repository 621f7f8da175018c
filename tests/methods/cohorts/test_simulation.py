"""The engine: a labelled centre, errors around it, and one simulation."""

import threading

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import popkit as pk
from popkit.methods.cohorts.simulation import in_blocks

DENMARK = pk.denmark()
MODELS = {"ours": pk.CalibratedModel(DENMARK, 2003), "theirs": pk.PopulationModel(DENMARK, 2003)}
MODEL = MODELS["ours"]
each_model = pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)


def point(model, centre=None, **options):
    return model.simulate(paths=1, seed=0, sources=(), centre=centre, **options).isel(path=0)


def shuffled(data):
    return data.sel(sex=["male", "female"]).sortby("age", ascending=False).transpose()


@each_model
def test_without_errors_the_paths_are_the_projection_of_the_centre(model):
    centre = model.central(6)
    centre["fertility"] *= 1.2
    centre["death_rate"].loc[{"sex": "male"}] *= 2
    centre["migration"].loc[{"age": 30}] += 500
    parts = (centre[name] for name in ("death_rate", "fertility", "migration"))
    plain = pk.project(centre["population"], 2004, *parts, sex_ratio=centre.attrs["sex_ratio"])
    np.testing.assert_allclose(point(model, centre)["population"], plain["population"][0], 1e-5)


@each_model
def test_labels_count_and_not_their_order(model):
    xr.testing.assert_allclose(point(model, shuffled(model.central(3))), point(model, years=3))
    xr.testing.assert_allclose(point(type(model)(shuffled(DENMARK), 2003)), point(model))


def test_the_released_functions_go_by_labels_too():
    centre = MODEL.central(4)
    results = [
        (
            pk.project(data["population"], 2004, data["death_rate"], data["fertility"]),
            pk.propagate_errors(
                data["population"], 2004, data["death_rate"], data["fertility"], seed=1, paths=2
            ),
        )
        for data in (centre, shuffled(centre))
    ]
    for ordered, other in zip(*results, strict=True):
        xr.testing.assert_allclose(ordered, other)


def test_a_towns_migrants_are_not_taken_for_rates():
    town = MODEL.central(20) / xr.Dataset(dict.fromkeys(["population", "migration"], 1000))
    rates = MODEL.central(20)
    with pytest.raises(pk.InputError, match="Divide counts of migrants"):
        pk.propagate_errors(
            town["population"], 2004, rates["death_rate"], rates["fertility"], 0.25, seed=1
        )


def test_absurd_errors_in_fertility_give_finite_numbers_and_are_counted():
    centre, wild = MODEL.central(95), pk.ScaledError(np.full(95, 0.5), kappa=1)
    parts = centre["population"], 2004, centre["death_rate"], centre["fertility"]
    paths = pk.propagate_errors(*parts, fertility_error=wild, paths=20, seed=1)
    assert np.isfinite(paths["population"]).all() and paths["clipped_fertility"].max() > 50


def test_an_author_supplies_only_a_centre_and_its_errors():
    class Doubled(pk.SimulatedModel):
        def central(self, years=20):
            return MODEL.central(years)

        def errors(self, centre):
            names = ("population", "death_rate", "fertility")
            people, deaths, births = (centre[name].to_numpy() for name in names)
            return lambda paths, streams: pk.Inputs(2 * people, deaths, births)

    paths = Doubled().simulate(1, 1e3, seed=np.random.default_rng(1))
    assert paths.sizes["path"] == 1000
    assert pk.headcount(paths)[0, 0] == pytest.approx(2 * MODEL.population.sum())


def test_a_generator_is_a_seed_and_a_model_says_what_it_is():
    given, made = (MODEL.simulate(2, 9, seed=seed) for seed in (5, np.random.default_rng(5)))
    xr.testing.assert_equal(given, made)
    assert repr(MODEL).startswith("CalibratedModel of Denmark from 2004, fitted to mortality 1984")
    assert "0.1 in the first year and 0.2 in the last" in repr(pk.ScaledError(np.full(4, 0.1)))


def test_the_sex_ratio_is_the_places_own_unless_it_is_stated():
    boys = DENMARK.assign(births=DENMARK["births"] * xr.DataArray([1, 1.1], dims="sex"))
    girls, males = boys["births"].sel(year=slice(1994, 2003)).sum("year").to_numpy()
    model = pk.CalibratedModel(boys, 2003)
    for options, expected in [({}, males / girls), ({"sex_ratio": 1.05}, 1.05)]:
        born = point(model, years=1, **options)["births"][0]
        assert born[1] / born[0] == pytest.approx(expected, abs=0.001)


ASSUMED = pd.DataFrame(
    {"year": [2008, 2013], "tfr": [2.1, None], "e0_male": [None, 80], "migration": [-9000, 4000]}
)


@each_model
def test_assumptions_run_straight_from_the_last_observation_and_then_stay(model):
    path = point(model, model.assuming(ASSUMED))
    last_tfr = DENMARK["fertility"].sel(year=2003).sum().item()
    expected = [last_tfr + (2.1 - last_tfr) * 2 / 5, 2.1, 2.1]
    np.testing.assert_allclose(path["tfr"].sel(year=[2005, 2008, 2023]), expected)
    moved = path["migration"].sum("sex").sel(year=[2008, 2010, 2013, 2023])
    np.testing.assert_allclose(moved, [-9000, -3800, 4000, 4000], atol=1)
    assert path["e0"].sel(year=2013, sex="male") == pytest.approx(80)
    centres = (model.assuming(ASSUMED), model.central())
    rates = [centre["death_rate"].sel(age=slice(40, 80)) for centre in centres]
    np.testing.assert_allclose(*(r.sel(year=2023) / r.sel(year=2013) for r in rates))


def test_assumptions_are_the_medians():
    paths = MODEL.simulate(10, 4000, seed=2, centre=MODEL.assuming(ASSUMED), age_groups=[0])
    last = paths.sel(year=2013)
    for values, stated in [
        (last["tfr"], 2.1),
        (last["e0"][:, 1], 80),
        (last["migration"].sum("sex"), 4000),
    ]:
        # Three standard errors of the share of 4,000 paths below a median.
        assert (values < stated).mean() == pytest.approx(0.5, abs=3 * 0.5 / 4000**0.5)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"year": [2010], "tfr": [-1]}, "row for 2010, tfr must be"),
        (
            {"year": [2010, 2015], "e0_male": [78, 25]},
            "row for 2015, e0_male = 25 cannot be reached",
        ),
        ({"year": [2010], "migration": [-400_000]}, "row for 2010, migration = -400,000 cannot"),
        ({"year": [1990], "tfr": [2]}, "from 2004"),
        ({"year": [2010, 2010], "tfr": [2, 1]}, "two rows for 2010"),
        ({"year": [2010], "e0": [80]}, "e0_female, e0_male"),
    ],
)
def test_an_impossible_assumption_is_named(table, message):
    with pytest.raises(pk.InputError, match=message):
        MODEL.assuming(pd.DataFrame(table))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda centre: centre.drop_vars("fertility"), "needs fertility by year and age"),
        (lambda centre: centre.isel(year=slice(1, None)), "must begin in 2004"),
        (lambda centre: centre.assign(death_rate=-centre["death_rate"]), "impossible value"),
    ],
)
def test_a_broken_centre_is_refused(change, message):
    with pytest.raises(pk.InputError, match=message):
        point(MODEL, change(MODEL.central(3)))


def test_the_first_block_is_made_before_any_thread_shares_its_indexes():
    threads = {}

    def block(rows):
        threads[rows.start] = threading.current_thread()
        return xr.Dataset({"number": ("path", np.arange(rows.start, rows.stop))})

    assert in_blocks(block, 1000, workers=2)["number"].to_numpy().tolist() == list(range(1000))
    (start, first), *later = threads.items()
    assert start == 0 and first is threading.current_thread()
    assert later and all(thread is not first for _, thread in later)
