import numpy as np
import pytest

import popkit as pk
from popkit.methods.cohorts.vital_rates import assemble_vitals

DENMARK = pk.denmark()


def rebuilt(top=99, **without):
    """Denmark from its parts, closed at the age `top`, and with some years of a part lost."""

    def closed(counts):
        oldest = counts.sel(age=slice(top, None)).sum("age", skipna=False)
        return counts.where(counts["age"] < top, oldest).sel(age=slice(top))

    parts = {
        "population": closed(DENMARK["population"]),
        "exposure": closed(DENMARK["exposure"]),
        "deaths": closed(DENMARK["death_rate"] * DENMARK["exposure"]),
        "fertility": DENMARK["fertility"].sel(age=slice(top)),
    }
    for name, years in without.items():
        parts[name] = parts[name].where(~parts[name]["year"].isin(years))
    return assemble_vitals("Denmark", **parts)


@pytest.mark.parametrize("kind", [pk.CalibratedModel, pk.PopulationModel])
def test_a_lag_is_bridged_by_the_earlier_forecast_with_its_uncertainty(kind, caplog):
    late = rebuilt(fertility=range(2001, 2030))
    early, bridged = kind(late), kind(late, 2003)
    assert (early.jump_off, bridged.jump_off) == (2001, 2004)
    assert "Fertility is known to 2000 only" in caplog.text
    np.testing.assert_array_equal(bridged.population, DENMARK["population"].sel(year=2004))
    fans = [
        pk.bands(model.simulate(4, 2000, seed=1, sources=["fertility"], age_groups=[0])["tfr"])
        for model in (early, bridged)
    ]
    np.testing.assert_allclose(fans[0].loc[2004], fans[1].loc[2004], rtol=0.02)
    with pytest.raises(pk.InputError, match="to 2003, not 2004"):
        kind(late, 2004)


def test_the_year_that_breaks_a_history_is_named():
    with pytest.raises(pk.InputError, match="2007 has no deaths"):
        pk.CalibratedModel(rebuilt(deaths=[2007]))
    for name, cell, message in [
        ("fertility", {}, "2007 has no births"),
        ("death_rate", {"sex": "male"}, "In 2007 the male population has no death"),
        (
            "exposure",
            {"sex": "female", "age": 0},
            "In 2007 the female population has nobody aged 0",
        ),
    ]:
        broken = DENMARK.copy(deep=True)
        broken[name].loc[{"year": 2007, **cell}] = 0
        with pytest.raises(pk.InputError, match=message):
            pk.CalibratedModel(broken)


def first_life_expectancy(vitals):
    return pk.CalibratedModel(vitals).simulate(1, 1, seed=0, sources=())["e0"][0, 0].to_numpy()


@pytest.mark.parametrize(("top", "within"), [(85, 0.2), (80, 0.35)])
def test_a_low_open_age_hardly_moves_life_expectancy(top, within):
    closed = rebuilt(top)
    np.testing.assert_allclose(
        first_life_expectancy(closed), first_life_expectancy(DENMARK), atol=within
    )
    model = pk.CalibratedModel(closed)
    assert model.simulate(1, 1, seed=0)["age"][-1] == top
    assert not any("ages close" in caution for caution in model.cautions())


def test_a_very_low_open_age_is_warned_of():
    assert any("close at 70+" in caution for caution in pk.CalibratedModel(rebuilt(70)).cautions())


@pytest.mark.parametrize(("top", "within"), [(85, 0.2), (80, 0.35)])
def test_the_same_holds_for_japans_growing_old(validation, top, within):
    japan = pk.read_vitals(validation / "panel" / "JPN").sel(year=slice(1980, None))
    deaths = japan["death_rate"].fillna(0) * japan["exposure"]
    counts = {"population": japan["population"], "exposure": japan["exposure"], "deaths": deaths}
    closed = {
        name: part.groupby(np.minimum(part["age"], top)).sum(skipna=False)
        for name, part in counts.items()
    }
    short = assemble_vitals("Japan", fertility=japan["fertility"].sel(age=slice(top)), **closed)
    np.testing.assert_allclose(
        first_life_expectancy(short), first_life_expectancy(japan), atol=within
    )
