"""One known table, written in many ways, comes back equal or is refused; never different."""

import datetime
import gzip
import itertools
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import popkit as pk

PLACES, YEARS = ["Åby", "St. Berg, Upper"], [1999, 2000, 2001]
SEXES, AGES = ["female", "male"], [(0, 15), (15, 50), (65, np.inf)]
KEYS = ["place", "year", "sex", "age"]
HEADINGS = {
    "place": ["place", "Region", "Municipality", "kommun"],
    "year": ["year", "Time", "Date", "Jahr", "år"],
    "sex": ["sex", "Gender", "Geschlecht", "kön"],
    "age": ["age", "Age group", "Alter", "ålder"],
}
LABELS = {
    "sex": [["F", "M"], ["Women", "Men"], ["weiblich", "männlich"], ["Females", "Males"]],
    "age": [
        ["0-14", "15-64", "65+"],
        ["0 to 14 years", "15 to 64 years", "65 years and over"],
        ["Y_LT15", "Y15-64", "Y_GE65"],
        ["unter 15 Jahre", "15 bis unter 65 Jahre", "65 Jahre und mehr"],
    ],
}
TOTALS = {
    "sex": ["Total", "Both sexes", "Persons", "Insgesamt"],
    "age": ["Total", "All ages", "TOTAL", "Insgesamt"],
}
MEASURES = {"population": ["Population", "Inhabitants"], "deaths": ["Deaths", "Number of deaths"]}


class Writer:
    """Writes a random table in a random way."""

    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)
        # Counts near 2,000 look like years, and those under a million have one separator.
        low, high = self.pick((1900, 2100), (1, 900), (100, 99_000), (10**5, 10**7))
        self.unit = self.pick(1, 1, 1000)
        self.values = self.rng.integers(low, high, (2, 3, 2, 3)).astype(float)
        self.keys = [PLACES, YEARS, SEXES, AGES]
        self.totals = {key: self.pick(None, None, "first", "last") for key in TOTALS}
        for axis, key, total in ((2, "sex", "total"), (3, "age", (np.nan, np.nan))):
            parts = list(np.moveaxis(self.values, axis, 0))
            self.values = np.stack(self.with_total(key, parts, sum(parts)), axis)
            self.keys[axis] = self.with_total(key, self.keys[axis], total)
        self.values[tuple(self.rng.integers(self.values.shape))] = np.nan
        self.measure = self.pick(*MEASURES)

    def with_total(self, key, parts, total):
        return {None: parts, "first": [total, *parts], "last": [*parts, total]}[self.totals[key]]

    def pick(self, *options):
        return options[self.rng.integers(len(options))]

    def expected(self):
        cells = itertools.product(*self.keys)
        return pd.DataFrame(
            [
                (place, year, sex, age, width, self.measure, value)
                for (place, year, sex, (age, width)), value in zip(
                    cells, self.values.flat, strict=True
                )
            ],
            columns=[*KEYS, "width", "measure", "value"],
        ).sort_values(KEYS, na_position="first", ignore_index=True)

    def rows(self, typed):
        """Any of the four keys may run across, in any order, with merged cells or in sections."""
        order = self.rng.permutation(4).tolist()
        cut = self.pick(2, 3, 3, 4, 4)
        down, across, merged = order[:cut], order[cut:], self.pick(False, False, True)
        names = [self.pick(*HEADINGS[key]) for key in KEYS]
        labels = [PLACES, self.dates(typed)]
        labels += [self.with_total(k, self.pick(*LABELS[k]), self.pick(*TOTALS[k])) for k in TOTALS]
        subject = self.pick(*MEASURES[self.measure]) + " (thousands)" * (self.unit > 1)
        columns = list(itertools.product(*(labels[i] for i in across)))
        tiers = [list(tier) for tier in zip(*(merge(columns) if merged else columns), strict=True)]
        head = [[""] * cut + tier for tier in tiers[:-1]]
        head.append([names[i] for i in down] + (tiers[-1] if tiers else [subject]))
        stubs = list(itertools.product(*(labels[i] for i in down)))
        figures = self.values.transpose(order).reshape(len(stubs), -1)
        number = self.number_format(typed)
        body = [
            [*stub, *map(number, row)]
            for stub, row in zip(merge(stubs) if merged else stubs, figures, strict=True)
        ]
        if not merged and self.pick(False, False, True):
            head, body = [row[1:] for row in head], in_sections(body)
        titles = [[subject], *self.pick([], [[]])] if tiers else self.pick([], [["Table 3"], []])
        rows = titles + head + body + self.pick([], [[], ["Source: made up in 2020"]])
        margin = self.pick([], [], [""], ["", ""])  # a table need not begin in column A
        return [margin + row for row in rows]

    def dates(self, typed):
        if typed and self.pick(True, False):
            return [datetime.datetime(year, 1, 1) for year in YEARS]
        form = self.pick("{}", "{}", "{}-01-01", "31.12.{}", "1 July {}", "{}*")
        return [form.format(year) for year in YEARS]

    def number_format(self, typed):
        decimal, group = self.pick(".,", ",.", ", ", ".\u00a0", ".'", (".", ""), (",", ""))
        missing, flag = self.pick("", "..", ":", "NA"), self.pick("", "", " p", "*")

        def number(value):
            if np.isnan(value):
                return missing
            if typed:
                return value / self.unit
            text = f"{value / self.unit:,.{3 * (self.unit > 1)}f}"
            return text.translate({ord(","): group, ord("."): decimal}) + flag

        return number

    def text(self):
        frame = pd.DataFrame(map(pd.Series, self.rows(typed=False)))
        text = frame.to_csv(
            sep=self.pick(*",;\t|"),
            header=False,
            index=False,
            lineterminator=self.pick("\n", "\r\n"),
        )
        data = text.encode(self.pick("utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"))
        return self.pick(data, data, gzip.compress(data))


def in_sections(rows):
    """Take the first label out of its column, and put it alone over its rows."""
    blocks = itertools.groupby(rows, lambda row: row[0])
    return [line for label, block in blocks for line in ([label], *(row[1:] for row in block))]


def merge(labels):
    """Blank the labels that repeat those of the row before, as merged cells do."""
    return [
        ["" if before[: i + 1] == row[: i + 1] else label for i, label in enumerate(row)]
        for before, row in zip([(), *labels], labels, strict=False)
    ]


@pytest.mark.slow
@pytest.mark.parametrize("batch", range(5))
def test_a_table_comes_back_equal_or_is_refused(write, workbook, batch):
    refused = 0
    for seed in range(50 * batch, 50 * batch + 50):
        writer = Writer(seed)
        file = write(workbook(A=writer.rows(typed=True)) if seed % 5 == 0 else writer.text())
        try:
            table = pk.read(file)
        except pk.InputError as refusal:
            assert re.search("file.csv.*(--|Put each in its own)", str(refusal)), seed
            refused += 1
        else:
            pd.testing.assert_frame_equal(
                table, writer.expected(), check_dtype=False, obj=f"seed {seed}"
            )
    assert refused < 20


@pytest.mark.slow
def test_a_damaged_file_never_ends_in_a_traceback(write):
    """Cut, doubled and spliced pieces of every case."""
    files = sorted(Path(__file__).parent.glob("cases/*"))
    rng, outcomes = np.random.default_rng(0), set()
    for file in files * 10:
        data = file.read_bytes()
        start, stop = sorted(rng.integers(len(data), size=2))
        pieces = [
            data[:start],
            data[start:],
            data[:start] + data[stop:],
            data[:stop] + data[start:],
        ]
        try:
            outcomes.add(type(pk.read(write(pieces[rng.integers(4)], file.name))))
        except pk.InputError:
            outcomes.add(pk.InputError)
    assert outcomes == {pd.DataFrame, pk.InputError}
