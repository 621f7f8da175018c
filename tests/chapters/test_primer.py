"""What the primer and the welcome page tell their reader to notice."""

import re
from itertools import product

import pytest


def last_width(frame):
    return (frame["upper"] - frame["lower"]).iloc[-1]


def test_life_expectancy_moves_far_less_than_death_rates(run_page):
    survival = run_page("primer").control("survival")
    years = {p: float(survival(percent=p)[1].split()[-2]) for p in (50, 90, 100, 110)}
    assert round(years[50] - years[100]) == 8
    assert round(years[90] - years[100]) == round(years[100] - years[110]) == 1


def test_correlation_makes_errors_pile_up(run_page):
    adding_up = run_page("primer").control("adding_up")
    none, faint, full = (last_width(adding_up(correlation=rho)[0]) for rho in (0, 0.1, 1))
    assert full / none == pytest.approx(5)
    assert 1.8 < faint / none < 2


def test_fertility_alone_cannot_explain_denmark(run_page):
    page = run_page("primer")
    fan = page.control("fertility_fan")
    assert last_width(fan(persistence=0)[0]) < last_width(fan(persistence=1)[0]) / 10
    holding = [sd for sd in fan.inputs["sd"].values if "inside" in fan(sd=sd)[1]]
    assert min(holding) > 2 * page["shock_sd"]


def test_the_welcome_pages_methods_disagree_and_can_miss(run_page):
    forecast = run_page("welcome").control("forecast_from")
    widths = [last_width(forecast(method=name)[0]) for name in forecast.inputs["method"].values]
    assert max(widths) > 2 * min(widths)
    japan = forecast(country="Japan")[0].loc[2022]
    assert japan["observed"] < japan["lower"]


def test_the_welcome_page_shows_enough_digits_to_bear_out_its_verdict(run_page):
    forecast = run_page("welcome").control("forecast_from")
    for launch, method in product(*(forecast.inputs[n].values for n in ("launch", "method"))):
        sentence = forecast(country="Sweden", launch=launch, method=method)[1]
        seen, low, high = map(float, re.findall(r"\d+\.\d+", sentence))
        assert seen not in (low, high) and (low < seen < high) == ("inside" in sentence)
