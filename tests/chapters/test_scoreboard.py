"""What the closing chapter's prose and each "Try this" claim."""

import re

import pytest


@pytest.fixture(scope="module")
def page(run_page):
    return run_page("scoreboard")


def test_the_lines_by_hand_agree_with_the_library(page):
    assert page["score"].mean() == pytest.approx(page["judged"]["score"].item())
    assert page["bounds"] == pytest.approx(page["ours"].loc[2020, ["lower", "upper"]].to_numpy())
    assert page["by_hand"] == pytest.approx(page["no_errors"]["tfr"][0, 9].item(), abs=0.005)
    simulated = page["futures"]["tfr"][:, 9].quantile([0.1, 0.9]).to_numpy()
    # Three standard errors of a decile of 2,000 paths.
    assert page["tfr_bounds"] == pytest.approx(simulated, rel=0.02)


def test_coverage_by_level(page):
    spare = [page.control("coverage")(level=level)[0]["point"] for level in (50, 68.3, 80, 95)]
    assert all(level["estimator-2"] < -10 for level in spare)
    assert spare[0]["growth-naive"] > 10
    assert abs(spare[-1]["growth-naive"]) < 1


def test_the_papers_fall_short_and_ours_come_nearer(page):
    assert (page["totals_held"].drop("calibrated") < 78).all()
    miss = abs(page["headline"] - 80)
    for kind in ("Total", "By age"):
        assert miss.filter(like=kind).idxmin() == f"{kind}: ours"
    assert page["totals_held"].filter(like="growth").idxmax() == "growth-naive"


def test_the_three_causes(page):
    assert page["sides"]["below"] > 2 * page["sides"]["above"]
    walk, ours = (page["by_calm"][name] for name in ("growth-random-walk", "calibrated"))
    assert walk[0] < 50 < 80 < min(walk[3], ours[0])
    assert page["surprise"].quantile(0.99) > 6 * page["surprise"].median()
    fertility = page["happened"]["East Germany"]["tfr"]
    assert fertility[1993] / fertility[1989] == pytest.approx(0.5, abs=0.02)


def test_single_countries(page):
    spain, japan, syria = (
        page.control("one_country")(country=name)[0]
        for name in ("Spain", "Japan", "Syrian Arab Republic")
    )
    assert abs(spain.loc["estimator-2", "point"]) < 2
    assert (japan["point"].iloc[:4] > 10).all()
    assert syria.loc["calibrated", "lower"] > 0


def test_the_world_grew_calmer(page):
    assert page["eras"]["The test"].max() < page["learnt"]
    assert page["best_design"]["later held, 20 years"] > 68.3 + 3
    assert page["verdict"]["gain on it (%)"].min() > 0
    assert page["verdict"].loc["20 years, 68.3%", "that gain's range"].startswith("-")


def test_each_error_has_its_own_ages(page):
    def widths(**weights):
        frames, _ = page.control("danish_fans")(**weights)
        return [frame["upper"].iloc[-1] - frame["lower"].iloc[-1] for frame in frames]

    total, young, old = widths()
    assert widths(fertility=0)[1] < young / 2
    assert widths(fertility=0)[2] == pytest.approx(old)
    assert widths(mortality=0)[2] < old / 2
    assert widths(mortality=0)[0] > 0.95 * total
    assert widths(migration=0)[0] < widths(fertility=0)[0]


def test_the_recorded_fans(page):
    fans = page.control("both_fans")
    total, _ = fans()
    assert total.loc[2014, "observed"] > total.loc[2014].filter(like="upper").max()
    frame, sentence = fans(measure="Life expectancy, women")
    years, ours, theirs = map(int, re.findall(r"\d+", sentence))
    assert years == frame.loc[1995:].dropna().shape[0] == 20 and ours > theirs
    exact = page["as_percent_of_launch"]("Norway", 1994, "e0 female").loc[1995:]
    assert ours == exact["observed"].between(exact["lower"], exact["upper"]).sum()
    frame, _ = fans(place="East Germany", launch=1989, measure="Total fertility")
    assert frame.loc[1994, "observed"] < 0.7 * frame.loc[1994].filter(like="lower").min()


def test_cohens_misses_are_one_sided_and_ours_are_not(page):
    cohen, ours = (page.control("one_method")(method=m)[0] for m in ("estimator-2", "calibrated"))
    assert (cohen["Below"] > cohen["Above"]).all()
    assert abs(ours["Below"].mean() - ours["Above"].mean()) < 5
