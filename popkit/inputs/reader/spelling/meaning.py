"""What a heading, a title or a label means."""

import re
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import lru_cache
from typing import Any

from . import vocabulary as known
from .ages import Ages, ages_of, ages_within
from .dates import date_of
from .places import is_known_place
from .words import TOTAL, plain, years_in

#: What follows this word in a title says how its subject is broken down.
BY = r"\b(?:by|efter|etter|eftir|nach|por|segun|par|selon|muuttujina)\b"
_CODE_OR_FOOTNOTE = (
    r"^\d{1,3}: |^[A-Z]\d{4,}_|"
    r"(?<=[a-z)]{3}) ?((\([a-e\d]\))+|\[(note )?\w{1,2}\]|\d/)$|(?<=\))\d(, ?\d)*$"
)


@dataclass(frozen=True)
class Meaning:
    """What is said of some values. None means that nothing is said."""

    measure: str | None = None
    sex: str | None = None
    ages: Ages | None = None
    scale: float | None = None
    date: str | None = None  # of a count of people: the "start", "middle" or "end" of the year
    when: str | None = None  # the year, period or day, as it is written
    place: str | None = None
    classes: tuple[tuple[str, str], ...] = ()  # further classifications, each with its label
    projected: bool = False
    foreign: bool = False  # it names a quantity that popkit does not use
    unknown: str = ""  # its words that are not understood

    def over(self, other: "Meaning") -> "Meaning":
        """This meaning, completed by another."""
        facts = {f.name: getattr(self, f.name) or getattr(other, f.name) for f in fields(self)}
        return replace(Meaning(**facts), classes=other.classes + self.classes)


FOREIGN = Meaning(foreign=True)


@lru_cache(maxsize=1 << 12)
def role(heading: str) -> str | None:
    """The part that a column plays, if its heading tells. Remarks and footnote marks aside."""
    bare = re.sub(r"(?<=\w)\s*(\(.*\)|\[.*\]|:.*|[/\\](?i:time)\w*|( \d)+)\s*$", "", heading)
    names_an_age = re.fullmatch(r"(?i)ages?( \d+|: ?\d.*)", heading)  # that is no remark
    words = plain(heading if names_an_age else bare)
    for name, pattern in known.ROLES.items():
        if re.fullmatch(pattern.replace(" ?", " ").replace(" ", " ?"), words):
            return name
    return None


@lru_cache(maxsize=1 << 12)
def sex_of(cell: str) -> str | None:
    """The sex that a cell names. 1 and 2 are male and female, as in ISO 5218."""
    for label in reversed(cell.split(":", 1)):
        words = {"1": "m", "2": "f", "0": "t", "b": "t", "": "t"}.get(plain(label)) or plain(label)
        words = re.sub(r"^\d+ | (units|number)$", "", words)
        if (one := _sex(words, None)) in ("female", "male"):
            # "All males" and "Women, total" are of one sex; "All male students" are fewer.
            rest = re.sub(rf"\b({known.SEXES[one]})\b", "", words).split()
            if words in known.SHORT_SEXES or all(map(TOTAL.fullmatch, rest)):
                return one
        elif re.fullmatch(known.SEXES["total"], words) or TOTAL.fullmatch(words):
            return "total"
    return None


@lru_cache(maxsize=1 << 12)
def describe(text: str) -> Meaning:
    """Read a heading such as "Female population aged 0-14, 1 July 2020 (thousands)"."""
    words = plain(re.sub(r"(?i)\bmän\b", "men", text))
    if not words:
        return Meaning()
    if known.PLACEHOLDER.fullmatch(text):
        return Meaning(unknown=words)
    if known.WEEK.fullmatch(text):
        return FOREIGN
    if date_of(text):
        text = re.sub(r"^(\d{4}) \d$", r"\1", text)  # in a heading, 2020 1 has a footnote
        return Meaning(when=text, date=_first(known.DAYS, words) if "mid" in words else None)
    if text.isdigit():
        return Meaning(ages=ages_of(text), unknown="" if ages_of(text) else text)
    if short := re.fullmatch(r"([mf]) (\d{1,3})( \d{1,3}| plus)?", words):
        return Meaning(sex=sex_of(short[1]), ages=ages_of(text.strip()[1:].replace("_", " ")))
    named = re.sub(known.NOT_ABOUT_THE_DATA, "", words).strip()
    subject = re.split(BY, named)[0].strip()
    measure = _measure(subject) or _measure(named)
    ages = None if measure in ("e65", "tfr") else ages_within(text)
    years = years_in(text)
    scale = _first(known.SCALES, plain(known.NAMED_LIKE_A_UNIT.sub("", text)))
    if scale and scale < 1:  # deaths per 1,000 are not a count
        measure = {"births": "birth_rate", "deaths": "death_rate"}.get(measure or "", measure)
    unknown = _unknown_words(named, bool(ages or years))
    # PxWeb writes all ages as "Age - total".
    is_clear = (ages and ages_of(text)) or (role(unknown) == "age" and TOTAL.fullmatch(named))
    beside = known.MONTHS_OF_COUNTS.sub("", unknown) if measure == "population" else unknown
    return Meaning(
        measure=measure,
        sex=_sex(named, measure),
        ages=ages,
        scale=scale,
        date=_first(known.DAYS, words),
        when=str(years[0]) if len(years) == 1 else None,
        projected=is_projection(text),
        foreign=bool(known.PROPORTIONS.search(words) or known.OTHER_QUANTITIES.search(subject)),
        unknown="" if is_clear or (measure and _says_only_where(beside, text)) else unknown,
    )


def describe_values(text: str) -> Meaning:
    """`describe` for the name of some values, which a code may precede and a footnote follow."""
    unpaired = text.count(")") > text.count("(")
    meaning = describe(re.sub(_CODE_OR_FOOTNOTE + r"| ?\d\)$" * unpaired, "", text))
    some_ages = known.SOME_AGES.search(plain(text))
    if some_ages and meaning.measure in (None, "population", "deaths") and not meaning.ages:
        meaning = replace(meaning, unknown=meaning.unknown or some_ages[0])
    # Births per day, or migrants per 1,000 people, are no count.
    counted = meaning.measure in ("population", "births", "deaths", "migration")
    per = re.search(r"\b(per|je) (?!year|annum|age|sex)\D", f"{plain(text)} ")
    if re.fullmatch("(birth|death|pop|population) (year|yr)", plain(text)):
        return FOREIGN
    if counted and (per or (meaning.scale or 1) < 1) and not meaning.date:
        return replace(meaning, foreign=True)
    return meaning


def label_meaning(part: str | None, label: str) -> Meaning | None:
    """A label that is known to be of a place, a sex or an age, if it can be read as one."""
    if part == "age" and (ages := ages_of(label)):
        return Meaning(ages=ages)
    if part == "sex" and (sex := sex_of(label)):
        return Meaning(sex=sex)
    return Meaning(place=label) if part == "place" else None


def _as_unit(label: str) -> Meaning:
    meaning = describe(label.rpartition(":")[2])
    is_plain = any(p.fullmatch(meaning.unknown) for p in (known.PLAIN_UNITS, known.HARMLESS))
    is_known = meaning.scale or meaning.measure or is_plain
    unknown = "" if is_known else meaning.unknown
    return Meaning(scale=meaning.scale, foreign=meaning.foreign, unknown=unknown)


def _as_power_of_ten(label: str) -> Meaning:
    power = label.partition(":")[0].strip()
    return Meaning(scale=10.0 ** int(power)) if re.fullmatch(r"\d", power) else _as_unit(label)


#: How to read the labels in a column that says something of its rows' values.
LABEL_READERS: dict[str, Callable[[str], Meaning]] = {
    "measure": lambda label: replace(describe_values(label), when=None, projected=False),
    "dataset": lambda label: Meaning(describe(label).measure),
    "unit": _as_unit,
    "multiplier": _as_power_of_ten,
    "method": lambda label: Meaning(projected=bool(known.FORECASTING.search(plain(label)))),
}


def is_projection(label: str) -> bool:
    """Whether a heading, a sheet's name or a row's label marks a projection."""
    words = plain(label)
    marked = (
        known.FORECASTING.search(words)
        or (known.VARIANT.fullmatch(words) and words != "median")
        or known.OTHER_VARIANTS.search(words)
    )
    return bool(marked) and not known.OBSERVED.search(words)


def may_name_a_place(heading: str, unknown: str, lone: bool) -> bool:
    """Whether a heading is like "Springfield population", or a `lone` one like population.alby."""
    name = re.match(r"([A-Z][^_]*) [Pp]opulation", heading)
    if lone and not name:
        name = re.fullmatch(r"(?i)population[._ ]+([^\W\d_]{4,})", heading)
    limits = known.SOME_PEOPLE.search(unknown) or known.SOME_AGES.fullmatch(unknown)
    return bool(name and unknown in plain(name[1])) and not limits


def _measure(words: str) -> str | None:
    return _first({pattern: name for name, pattern in known.MEASURE_WORDS.items()}, words)


def _sex(words: str, measure: str | None) -> str | None:
    sexes = [sex for sex in ("female", "male") if re.search(rf"\b({known.SEXES[sex]})\b", words)]
    mothers = measure in ("births", "fertility", "tfr") and re.search("wom[ae]n|mother", words)
    if len(sexes) == 1 and not mothers:
        return sexes[0]
    alone = " ".join(word for word in words.split() if not word.isdigit())
    return known.SHORT_SEXES.get(alone) or ("total" if alone and _is_everybody(alone) else None)


def _is_everybody(words: str) -> bool:
    is_a_total = " " not in words and bool(TOTAL.fullmatch(words))
    return bool(re.fullmatch(known.SEXES["total"], words)) or (is_a_total)


def _first(patterns: dict[str, Any], words: str) -> Any:
    return next((fact for p, fact in patterns.items() if re.search(rf"\b({p})\b", words)), None)


def _unknown_words(words: str, numbers_are_known: bool) -> str:
    """The stretch of a text from its first word that is not understood to its last."""
    if re.fullmatch(r"v 4 \d", words):  # the heading of the values in the ONS's API
        return ""
    if re.fullmatch(r"[a-z]{1,2}|and|the|years?|rates?|age|size", words):
        return "" if words in ("n", "t", "mx", *known.SHORT_SEXES) else words
    if re.sub(r"[\d ]" * numbers_are_known, "", words) in known.SHORT_SEXES:  # Man, or M 2001
        return ""
    for pattern in (
        *known.SCALES,
        *known.DAYS,
        *known.MEASURE_WORDS.values(),
        *known.SEXES.values(),
    ):
        words = re.sub(rf"\b({pattern})\b", "", words)
    left = words.split()
    strange = [i for i, word in enumerate(left) if not _is_filler(word, numbers_are_known)]
    return " ".join(left[strange[0] : strange[-1] + 1]) if strange else ""


def _is_filler(word: str, numbers_are_known: bool) -> bool:
    if word.isdigit():
        return numbers_are_known
    return bool(known.FILLERS.fullmatch(word) or TOTAL.fullmatch(word))


def _says_only_where(unknown: str, text: str) -> bool:
    """Whether the words beside a measure leave it whole, as a place's name does."""
    words = [word for word in unknown.split() if not known.HARMLESS.fullmatch(word)]
    if all(_is_filler(word, False) for word in words):
        return True
    if known.SOME_PEOPLE.search(unknown):
        return False
    named = re.search(r"[Pp]opulation of (the )?([A-Z][^(,]*)", text)
    return bool(named and unknown in plain(named[2])) or is_known_place(" ".join(words))
