"""The World Bank's indicator downloads and DataBank: persons at mid-year, by country.

An indicator is known by its code, since many names hold the word "population".
"""

import re
from dataclasses import replace

from ..spelling import COUNTRIES, FOREIGN, Meaning, ages_of, describe
from . import Grid, Layout, Options, plain_layout

NAME = "the World Bank"
_SEXES = {"FE": "female", "MA": "male"}
_INDICATORS = {
    r"SP\.POP\.TOTL(\.(FE|MA)\.IN)?": Meaning("population"),
    r"SP\.POP\.(\d\d\d\d|\d\dUP|AG\d\d)\.(FE|MA|TO)(\.IN)?": Meaning("population"),
    r"SP\.DYN\.TFRT\.IN": Meaning("tfr"),
    r"SP\.DYN\.LE00(\.(FE|MA))?\.IN": Meaning("e0"),
    r"SP\.ADO\.TFRT": Meaning("fertility", ages=(15, 5), scale=1e-3),
    r"SM\.POP\.NETM": Meaning("migration"),
}


def recognises(grid: Grid) -> bool:
    return grid.find("Country Name", "Country Code") is not None


def layout(grid: Grid, options: Options) -> Layout:
    top = grid.find("Country Name", "Country Code") or 0
    table = plain_layout(grid, options, range(top, top + 1))
    table.shared, table.level = Meaning(date="middle").over(table.shared), COUNTRIES
    table.fill_down, table.last_observed = False, _last_estimate(grid)
    for i in table.columns("Indicator Code", "Series Code"):
        table.said = {i: _indicator}
    # DataBank can also put the series across, as in "Population, total [SP.POP.TOTL]".
    for i, heading in enumerate(table.headings):
        if code := re.search(r"\[([A-Z]{2}\.[\w.]+)\]$", heading):
            table.release(i)
            if (meaning := _indicator(code[1])).foreign:
                table.unread.append(i)
            else:
                table.values[i] = replace(meaning, when=describe(heading).when)
    return table


def _last_estimate(grid: Grid) -> int | None:
    """One database does not mark its projections. A year's estimates come out the next July."""
    footer = " ".join(grid.footer())
    updated = re.search(r"Last Updated: (\d\d)/\d\d/(\d{4})", footer)
    if not (updated and "database: Population estimates and projections" in footer):
        return None
    return int(updated[2]) - (1 if int(updated[1]) >= 7 else 2)


def _indicator(code: str) -> Meaning:
    meaning = next((m for p, m in _INDICATORS.items() if re.fullmatch(p, code)), FOREIGN)
    sex = next((sex for letters, sex in _SEXES.items() if letters in code.split(".")), None)
    if ages := re.match(r"SP\.POP\.(\d\d|AG)(\d\d|UP)", code):
        label = ages[2] if ages[1] == "AG" else f"{ages[1]}-{ages[2]}".replace("-UP", "+")
        meaning = replace(meaning, ages=ages_of(label))
    return replace(meaning, sex=sex)
