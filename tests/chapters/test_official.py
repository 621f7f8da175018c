"""What the lesson on official projections claims."""

import runpy

import numpy as np
import pytest

import popkit as pk


@pytest.fixture(scope="module")
def page(run_page):
    return run_page("official")


def reach(fan):
    return np.log(fan["upper"] / fan["lower"])


def test_pooling_draws_every_country_toward_the_world(page):
    own, pooled, world = page["guesses"].T.to_numpy()
    assert np.all(abs(pooled - world) < abs(own - world)) and 0 < page["weight"] < 1
    assert page["typical"].max() < 1.1 * page["typical"].min()


def test_the_uns_bounds_held_far_fewer_than_ours(page):
    theirs, ours = page["compared"].T.to_numpy()
    assert theirs.max() < 30 and ours.min() > 75
    growth = page["sizes"].loc[10] - page["sizes"].loc[0]
    assert growth.idxmax() == "0-4"


def test_a_perfect_count_matters_most_at_first(page):
    control = page.control("with_start")
    kept = reach(control(size=0)[0]) / reach(control()[0])
    assert kept[2030] < 1 / 3 < 1 / 2 < kept[2050]


def test_the_old_are_less_certain_in_a_young_country(page):
    def width(country, measure):
        fan, _ = page.control("around_the_un")(country=country, measure=f"{measure} (millions)")
        return reach(fan)[2040]

    assert width("Niger", "65 and over") > 2 * width("Japan", "65 and over")
    assert width("Japan", "Under 20") > 1.5 * width("Japan", "65 and over")


def test_the_recorded_fans_are_made_again():
    script = runpy.run_path(str(pk.data_folder() / "recorded/official/record.py"))
    recorded = pk.recorded("official/fans")
    columns = ["lower", "point", "upper"]
    made = script["bundled_fans"]("Niger")[columns]
    np.testing.assert_allclose(made, recorded.query("place == 'Niger'")[columns], rtol=1e-3)
    assert recorded["place"].nunique() == 187
