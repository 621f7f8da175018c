"""Formulas and stored grids give in a page what they give in Python."""

import numpy as np
import pandas as pd
import pytest

import popkit as pk
from popkit.views import controls, display, formulas
from popkit.views.document import standalone_page
from tests.browser.reading import assert_agrees_with_python, marks, move, open_unfolded

pytestmark = pytest.mark.slow
YEARS = pd.Index(range(1, 8), name="year")


@pytest.fixture
def figure_of(page, tmp_path, monkeypatch):
    def show(compute, draw, *parts, **inputs):
        outputs = []
        monkeypatch.setenv(display.STATIC_VARIABLE, "1")
        monkeypatch.setattr(controls, "display", outputs.append)
        pk.explore(compute, draw, "Caption", *parts, **inputs)
        html = standalone_page("Test", [outputs[0].data["text/html"]])
        (tmp_path / "page.html").write_text(html, "utf-8")
        open_unfolded(page, tmp_path / "page.html")
        return page.locator("figure")

    return show


def line(frame):
    return pk.line_chart(frame, "y")


def test_a_grid_keeps_five_digits_of_any_size(figure_of):
    values = np.array([0, np.nan, -0.3, 9.99996, 1.23456e-12, -7.65432e15, np.inf])

    def scaled(factor):
        pk.require_number("factor", factor, 1)
        columns = {"y": factor * values, "whole": 1234567 * factor, "text": f"<{factor}>"}
        return pd.DataFrame(columns, YEARS), f"Times {factor}"

    inputs = {"factor": pk.Slider("Factor", [0, 1, 2], 2)}
    figure = figure_of(scaled, line, **inputs)
    for position in (0, 2, 1):
        assert_agrees_with_python(figure, controls.Control(scaled, inputs), [position])
    shown = [row["y"] for row in figure.evaluate("f => f.outcome.frames[0]")]
    assert shown == [0, None, -0.3, 10, 1.2346e-12, -7.6543e15, None]


def test_every_operation_and_format(figure_of):
    def formula(part, x):
        y, late = part["y"], part["year"] > 3
        columns = {"item": y[part["year"] - 1] + y[-1], "slice": np.sum(y[2:]) - np.sum(y[:-4])}
        columns["gap"] = x + np.array([np.nan, *range(6)])
        for name, count in formulas.OPERATIONS.items():
            arguments = (late, y > x) if "bitwise" in name else (y, x, 4.0)[:count]
            columns[name] = getattr(np, name)(*arguments) * 1.0
        big = 1234.567 * x
        return columns, f"{big:,.1f} {big:.0f} {-x:+.2%} {x:+g} {x / 7:.2g} {part['year'][0]:d}"

    part = pd.DataFrame({"y": [0.5, 2, 1.5, 7, 3, 0.25, 4]}, YEARS)
    inputs = {"x": pk.Slider("x", [0.125, 1.5, 3])}
    control = controls.Formula(formula, [part], inputs)
    figure = figure_of(formula, line, part, **inputs)
    for position, x in enumerate(inputs["x"].values):
        assert_agrees_with_python(figure, control, [position])
        assert figure.locator(".pk-readout").text_content() == control(x=x)[1]


def test_parts_combine_into_several_charts(figure_of):
    def births(kappa, rho):
        t = YEARS.to_numpy()
        return pd.DataFrame({"variance": (1 + rho) * (kappa * t**2 + (1 - kappa) * t) / 900}, YEARS)

    def deaths(form, rho):
        pk.require_number("rho", rho, 0)
        return {"variance": (1 + rho) * YEARS / 700, "form": form.upper()}

    def fans(births, deaths, scale, both):
        sd = np.sqrt(scale**2 * births["variance"] + both * deaths["variance"])
        frames = [{"lower": n * np.exp(-sd), "point": n, "upper": n * np.exp(sd)} for n in (5, 9)]
        return frames, f"{deaths['form']}: {sd[-1]:.1%}"

    def draw(frames):
        return [pk.fan_chart(frame, "y") for frame in frames]

    inputs = {
        "scale": pk.Slider("Scale", np.linspace(0, 2, 9), 1),
        "rho": pk.Slider("Rho", np.linspace(-0.5, 1, 7), 0),
        "kappa": pk.Slider("Kappa", np.linspace(0, 1, 9)),
        "form": pk.Menu("Form", ["one", "two"]),
        "both": pk.Switch("Both"),
    }
    control = controls.Formula(fans, [births, deaths], inputs)
    figure = figure_of(
        fans, lambda fs: [pk.fan_chart(f, "y") for f in fs], births, deaths, **inputs
    )
    for positions in np.random.default_rng(1).integers([9, 7, 9, 2, 2], size=(8, 5)):
        assert_agrees_with_python(figure, control, positions)
    move(figure, [8, 6, 8, 0, 1])
    first, second = figure.locator(".pk-panels > div").all()
    assert first.inner_html() != second.inner_html()


@pytest.mark.parametrize("bars", [False, True])
def test_a_moved_chart_looks_like_one_that_opened_there(figure_of, bars):
    def powers(exponent):
        frame = pd.DataFrame({"y": YEARS.to_numpy() ** exponent}, YEARS)
        return (frame.sort_values("y").rename(index=str) if bars else frame), "Sentence"

    def opened_at(start):
        draw = (lambda frame: pk.bar_chart(frame, "y")) if bars else line
        return figure_of(powers, draw, exponent=pk.Slider("Exponent", [-1.0, 1.0, 6.0], start))

    expected = marks(opened_at(6.0))
    figure = opened_at(-1.0)
    move(figure, [1])
    move(figure, [2])
    assert marks(figure) == expected
