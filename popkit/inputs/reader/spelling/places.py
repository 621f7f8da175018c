"""When two names are one place.

A `level` says what kind of places a table holds: `COUNTRIES`, a word such as "state" for places
within a country, or "" when it does not say.
"""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import cache

from .vocabulary import LOCAL_PLACES
from .words import label_forms, matches, plain

COUNTRIES = "country"
# Names and codes of the big producers that are not ISO's.
_OTHER_NAMES = {
    "BHS": "Bahamas, The",
    "BRN": "Brunei",
    "CIV": "Ivory Coast",
    "COD": "Congo, Dem. Rep.|Democratic Republic of Congo|DR Congo",
    "COG": "Congo, Rep.",
    "CPV": "Cape Verde",
    "DEU": "DEUTNP|Deutschland",
    "EGY": "Egypt, Arab Rep.",
    "FRA": "FRATNP",
    "GBR": "UK|GBR_NP",
    "GRC": "EL",
    "HKG": "Hong Kong SAR, China|China, Hong Kong SAR",
    "IRN": "Iran, Islamic Rep.",
    "KOR": "Korea, Rep.",
    "LAO": "Lao PDR",
    "NZL": "NZL_NP",
    "PRK": "Dem. People's Republic of Korea|Korea, Dem. People's Rep.",
    "RUS": "Russia",
    "SWZ": "Swaziland",
    "TUR": "Turkey",
    "TWN": "China, Taiwan Province of China",
    "VEN": "Venezuela, RB",
    "YEM": "Yemen, Rep.",
}


@cache
def spelling_key(name: str) -> str:
    """A name without what never tells two places apart. Accents do: Habo is not Håbo."""
    text = unicodedata.normalize("NFKC", name).casefold().replace("&", " and ")
    text = re.sub(r"^[\s.>-]*(the\s)?|,\s*total population\s*$|\(?\*+\)?\s*$", "", text)
    return re.sub(r"[\s.]", "", text)


@cache
def country_of(name: str) -> str | None:
    """The ISO code of the country with exactly this name or code. A likeness is not enough."""
    label = re.sub(r"^\w+:(?=.)|^0+ ", "", name)
    return _countries().get(_country_key(label))


def is_known_place(words: str) -> bool:
    """Whether words are the name of a country or its part. Most codes could be anything else."""
    if len(words) < 4:
        return words.replace(" ", "") in ("us", "usa", "uk")
    return country_of(words) is not None or _country_key(words) in _local_names()


def is_spelt_as_a_place(word: str) -> bool:
    """Whether a word, accents and all, is in the name of a country or of its part."""
    return word.casefold() in _words_of_places()


def level_under(heading: str) -> str:
    """The level that the heading of a column of places states."""
    if local := re.match(rf"({LOCAL_PLACES})\b", plain(heading)):
        return local[1]
    return COUNTRIES if plain(heading).startswith(("country", "iso")) else ""


def level_of(names: Sequence[str], stated: str) -> str:
    """A table's level: as it states, or else as most of several names show."""
    if stated or len(names) < 3:
        return stated
    share = sum(country_of(name) is not None for name in names) / len(names)
    return COUNTRIES if share > 0.7 else "region"


def country_at(name: str, level: str) -> str | None:
    """`country_of`, but among the states only the United States is one, and not Georgia or CA."""
    country = country_of(name)
    if country is None or level in ("", COUNTRIES):
        return country
    heads_the_list = level in ("region", "state", "province") and (len(name) > 3 or name == "USA")
    return country if heads_the_list and _country_key(name) not in _local_names() else None


def chosen(names: Sequence[str], wanted: str, level: str, *, by_country: bool = True) -> list[str]:
    """The names that --place asks for: by spelling, or else loosely, or else as a country."""
    found = []
    for asked in wanted.split("|"):
        name = asked.removesuffix(f" ({level or 'region'})")
        found += (
            [n for n in names if spelling_key(name) == spelling_key(n)]
            or [n for n in names if spelling_key(name) in map(spelling_key, label_forms(n))]
            or [n for n in names if matches(n, name)]
            or (_same_country(names, name, level) if by_country else [])
        )
    return list(dict.fromkeys(found))


def as_spelt_in(names: Iterable[str], reference: Iterable[str]) -> dict[str, str]:
    """For each of `names` that `reference` spells in one other way, that spelling."""
    ours, theirs = list(dict.fromkeys(names)), list(dict.fromkeys(reference))
    renamed = {}
    for name in (name for name in ours if name and name not in theirs):
        same = [other for other in theirs if spelling_key(other) == spelling_key(name)]
        if not same and country_at(name, level_of(ours, "")):
            same = _same_country(theirs, name, "")
        if len(same) == 1 and same[0] not in ours:
            renamed[name] = same[0]
    return renamed


def _same_country(names: Sequence[str], name: str, level: str) -> list[str]:
    country, level = country_of(name), level_of(names, level)
    return [other for other in names if country and country_at(other, level) == country]


def _country_key(name: str) -> str:
    text = re.sub(r"(?i),\s*total population\s*$", "", name).replace("&", " and ")
    # "Korea, Republic of" and "Iran (Islamic Republic of)" are turned round.
    text = re.sub(r"^([^,(]+)[,(]([^,()]+ of(?: the)?)\)?$", r"\2 \1", text)
    return re.sub(r"\bthe\b| ", "", plain(text))


@cache
def _countries() -> dict[str, str]:
    import pycountry

    codes = {
        _country_key(name): code
        for code, names in _OTHER_NAMES.items()
        for name in names.split("|")
    }
    for country in pycountry.countries:
        for field in ("name", "official_name", "common_name", "alpha_2", "alpha_3"):
            codes[_country_key(dict(country).get(field) or country.name)] = country.alpha_3
    return codes


@cache
def _words_of_places() -> set[str]:
    import pycountry

    names = [place.name for place in (*pycountry.countries, *pycountry.subdivisions)]
    return set(re.findall(r"\w+", " ".join(names).casefold()))


@cache
def _local_names() -> set[str]:
    import pycountry

    # ISO lists a territory such as Puerto Rico both ways, though it is one place.
    territories = {"puertorico", "guam", "americansamoa", "northernmarianaislands"}
    return {_country_key(part.name) for part in pycountry.subdivisions} - territories
