"""A table with Japanese headings, whoever made it. `estat.py` adds what is known of e-Stat's.

The years, the sexes or the ages may run across, after a heading that begins with a slash.
"""

import re
import unicodedata
from dataclasses import replace

from ..grid import Grid, Rows
from ..spelling import FOREIGN, Meaning, ages_of, bare_number
from . import Layout, NothingToRead, Options

NAME = "a table in Japanese"
_ROLES = {
    "year": "西暦|時間軸|調査年|年次|時点$",
    "place": "都道府県名?$|地域|全国|市区町村名?$",
    "age": "(母の)?年齢",
    "sex": "男女|性別",
}
_LABELS_ACROSS = f"/({_ROLES['sex']}|{_ROLES['age']})"
_QUANTITIES = "表章[項事][目項]"
_ASIDE = "(?i).*(コード|code)|元号|和暦|注|annotation|/項目"
_MEASURES = {
    "合計特殊出生率": "tfr",
    "出生数": "births",
    "死亡数": "deaths",
    "総?人口": "population",
}
SEXES = {"男": "male", "女": "female", "総数": "total", "男女計": "total", "計": "total"}
_UNITS = {"千人": 1e3, "万人": 1e4}
_ERAS = {"明治": 1867, "大正": 1911, "昭和": 1925, "平成": 1988, "令和": 2018}


def recognises(grid: Grid) -> bool:
    return heading_row(grid) is not None


def layout(grid: Grid, options: Options) -> Layout:
    return japanese_layout(grid)


def japanese_layout(grid: Grid, census_month: int | None = None) -> Layout:
    """The layout, with a year that names no month dated in `census_month`, if that is given."""
    top = heading_row(grid) or 0
    everybody = ("総人口", "総数", "人口")
    table = Layout(grid.rows[top], top + 1, level="prefecture", usual=everybody, decimal=".")
    table.shared = FOREIGN
    across = _start_of_years(grid, top)
    slash = next((i for i, h in enumerate(table.headings) if re.match(_LABELS_ACROSS, h)), 0)
    across = slash or across
    for i, heading in enumerate(table.headings[across + 1 :], across + 1):
        if slash and (meaning := _label_across(grid.rows[:top], slash, i, heading)):
            table.values[i] = meaning
        elif slash and heading:
            table.unread.append(i)
        elif heading:
            table.values[i] = Meaning(when=_date(heading, census_month))
    for i, heading in enumerate(map(_narrow, table.headings[:across])):
        part = next((part for part, words in _ROLES.items() if re.match(words, heading)), None)
        if re.fullmatch("((全国・)?都道府県|地域|area_) ?(コード|code)", heading):
            table.codes.append(i)
        elif re.match(_ASIDE, heading) or not heading:
            continue
        elif part and part not in table.roles:
            table.roles[part] = i
        elif re.fullmatch(_QUANTITIES, heading):
            table.said[i] = quantity
        elif heading == "unit":
            table.said[i] = lambda cell: Meaning(
                scale=_UNITS.get(cell), foreign=cell in ("%", "％")
            )
        elif heading == "value" or (not quantity(heading).foreign and _has_figures(grid, i, top)):
            table.values[i] = Meaning() if heading == "value" else quantity(heading)
        else:
            of_values = _has_figures(grid, i, top) or heading.endswith("】")  # it has a unit
            (table.unread if of_values else table.others).append(i)
    table.respell("year", lambda cell: _date(cell, census_month))
    table.respell("age", _ages)
    table.respell("sex", lambda cell: SEXES.get(cell.removesuffix("性"), cell))
    return table


def heading_row(grid: Grid) -> int | None:
    """The position of the first row that names the years, and not only their codes."""
    rows = ((i, row) for i, row in enumerate(grid.rows[:60]) if sum(map(bool, row)) > 1)
    return next(
        (
            i
            for i, row in rows
            if any(re.match(rf"/?({_ROLES['year']})(?!.*コード)", cell) for cell in row)
            and row[0] != "CLASS_OBJ"
            and not any(map(bare_number, row))
        ),
        None,
    )


def _start_of_years(grid: Grid, top: int) -> int:
    """The column after which the years run across, or the table's width if they do not."""
    slashed = [cell for row in grid.rows[: top + 1] for cell in row if cell.startswith("/")]
    others = [cell for cell in slashed if not re.match(_ROLES["year"], cell[1:])]
    headings = grid.rows[top]
    start = next((i for i, cell in enumerate(headings) if cell in {*slashed} - {*others}), None)
    if start is not None and others:
        raise NothingToRead(
            f"{grid.label} has {others[-1][1:]!r} across as well as the years. Download it with "
            "only the years across."
        )
    return len(headings) if start is None else start


def _label_across(above: Rows, slash: int, column: int, heading: str) -> Meaning | None:
    """A heading such as 男【千人】 or 5歳, with what the rows above say of its column."""
    label, unit = re.split("【|$", heading.removesuffix("】"), maxsplit=1)
    if unit not in ("", "人", *_UNITS) or not (meaning := _sex_or_ages(label)):
        return None
    meaning = replace(meaning, scale=_UNITS.get(unit))
    for row in above:
        if not row[column:] or not re.fullmatch("/(?!.*コード).+", row[slash]):
            continue
        name, label = row[slash][1:], row[column]
        if re.fullmatch(_QUANTITIES, name):
            said = quantity(label)
        elif re.match(_LABELS_ACROSS, row[slash]):
            said = _sex_or_ages(label) or FOREIGN
        else:
            said = Meaning(quantity(name).measure, classes=((name, label),))
        meaning = meaning.over(said)
    return None if meaning.foreign else meaning


def _sex_or_ages(label: str) -> Meaning | None:
    """総数 is all ages or both sexes, and so says nothing against another row's sex."""
    if label in SEXES:
        return Meaning(sex=SEXES[label]) if SEXES[label] != "total" else Meaning()
    ages = ages_of(_ages(label) or "?") if label else None
    return Meaning(ages=ages) if ages and re.search("歳|不詳", label) else None


def _narrow(text: str) -> str:
    return unicodedata.normalize("NFKC", text).strip()


def _has_figures(grid: Grid, column: int, top: int) -> bool:
    return any(map(bare_number, grid.sample(column, top + 1)))


def quantity(label: str) -> Meaning:
    """As in 人口（男）, 出生数_男【人】 or A1201_0～4歳人口【人】. Anything more is not ours."""
    text = re.sub(r"^[A-Z]\d+_", "", _narrow(label))
    if aged := re.match(r"\d+(?:[~〜]\d+)?歳(?:以上|未満)?(?=人口)", text):
        return replace(quantity(text[aged.end() :]), ages=ages_of(_ages(aged[0]) or ""))
    for word, measure in _MEASURES.items():
        pattern = rf"{word}(?:[(_]?({'|'.join(SEXES)})\)?)?(?:[【(]([千万]?人|[-‐])[】)])?"
        if found := re.fullmatch(pattern, text):
            return Meaning(measure, SEXES.get(found[1]), scale=_UNITS.get(found[2]))
    return FOREIGN


def _date(cell: str, census_month: int | None) -> str:
    text = _narrow(cell).replace("元年", "1年")
    if era := re.match(rf"({'|'.join(_ERAS)})(\d+)", text):
        text = str(_ERAS[era[1]] + int(era[2])) + text[era.end() :]
    found = re.fullmatch(r"(\d{4})(?:年度?(?:(\d+)月(?:(\d+)日)?.*)?)?", text)
    if not found:
        return cell
    parts = filter(None, [found[1], found[2] or census_month, found[3]])
    return "-".join(f"{int(part):02}" for part in parts)


def _ages(cell: str) -> str | None:
    text = re.sub(r"\(再掲\)|うち|歳", "", _narrow(cell))
    if re.search("割合|平均|中位", text):
        return None
    text = re.sub(r"(\d+)未満", r"under \1", re.sub("[~〜]", "-", text)).replace("以上", "+")
    return "total" if text == "総数" else "unknown" if "不詳" in text else text
