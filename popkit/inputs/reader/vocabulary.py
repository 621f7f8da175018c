"""What the words in a heading, a title or a cell mean."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

MEASURES = (
    "population",
    "exposure",
    "births",
    "deaths",
    "migration",
    "death_rate",
    "fertility",
    "tfr",
    "e0",
    "e65",
)
# Headings of the columns that say what a row is about, as `plain` spells them.
_ROLES = {
    "year": "years?|yr|time|time period|period|date|observation date|ref date|calendar years?|"
    "mid year|years reference date|reference date.*|month|quarter|ar|aar|tid|manad|maned|jahr|"
    "annee|ano|anno|jaar|vuosi",
    "age": "ages?|age gro?u?ps?|age grp|age class|age band|age years|age in years|"
    "single year of age|"
    "age of mother|mothers? s? ?age|alder|aldersgruppe|(moderns|mors) alder|alter|edad|leeftijd|"
    "ika",
    "sex": "sex|gender|kon|kjonn|geschlecht|sexe|sexo|geslacht|sukupuoli",
    "place": "place|country|country name|country or area|location|loc name|entity|geo|geography|"
    "geography name|region|region subregion country or area|area|area name|ref area|name|town|city|"
    "municipality|county|state|province|district|kommune?|land|omrade|lad? ?name ?\\d*|pays|pais",
    "code": "code|country code|iso ?[23]? ?(alpha)? ?(code)?|loc id|location (code|id)|un code|"
    "area code|geography code|lad? ?code ?\\d*",
    "measure": "measure|indicator( name)?|series name|indic de|variable|contents|tabellinnehall|"
    "statistikkvariabel",
    "variant": "variant|scenario|projection|alternativ",
    "method": "estimate method",
    "source": "revision|edition|forecast name|vintage|source",
    "jump_off": "jump ?off( year)?|base year|launch( year)?",
    "width": "width|age grp span",
    "unit": "units?|unit of measure|enhet",
    "multiplier": "unit mult",
    "dataset": "dataflow|structure id",
    "aside": ".*\\b(id|flags?|status|notes?|footnotes?|comments?|remarks?|code)|index|sort order|"
    "mid period|age (grp )?(start|end)|last update|source year|type|loc type name|row|no",
}
_SEXES = {
    "female": "f|females?|women|woman|girls|kvinnor|kvinner|kvinder|frauen|weiblich|femmes|mujeres",
    "male": "m|males?|men|man|boys|menn|maend|manner|mannlich|hommes|hombres",
    "total": "t|totalt?|both|both sexes|all|all sexes|(all )?persons|people|i alt|begge kjonn|"
    "bada konen|samtliga|insgesamt",
}
# Tried in order: the more particular phrase comes first.
_MEASURE_WORDS = {
    "tfr": "total fertility|fertility rate total|tfr|totferrt|summerad fruktsamhet",
    "fertility": "asfr|fertility|frate|fruktsamhet\\w*|fruktbarhet\\w*|birth rates?",
    "e65": "e 65|le 65|life expectancy at (age )?65",
    "e0": "e 0|l ex|lifexp|life expectancy",
    "death_rate": "mx|death ?rates?|mortality( rates?)?|dodstal|dodsrater",
    "deaths": "deaths?|magec|doda|dode|dodsfall|gestorbene|deces",
    "births": "births?|lbirth|fasec|fodda|fodte|geborene|naissances",
    "migration": "net migra(tion|nts)s?|^migration$",
    "exposure": "exposures?|person years|average population|^avg$|medelfolkmangd|middelfolkemengde",
    "population": "population|pop|popthm|pjan\\w*|^jan$|folkmangd|folkemengde|befolkning|folketal|"
    "inhabitants|residents|personer|bevolkerung|einwohner",
}
_OTHER_QUANTITY = re.compile(
    r"\b(density|growth|ratio|percent\w*|share|crude|urban|rural|median age|mean age|change|"
    r"doubling|"
    r"infant|surviving|before|between|probability|natural|pasfr|cumulative|km|sq|square|largest|"
    r"under (5|five) (deaths|mortality)|expectancy at age (?!65)\d+|(tfr|births) \d\d+$)\b"
)
PROJECTED = re.compile(
    r"\b(medium|high|low|project\w+|forecasts?|revision|variant|framskriv\w+|prognos\w*|"
    r"constant (fertility|mortality)|zero migration|no change|momentum|instant replacement)\b"
)
OBSERVED = re.compile(r"\b(estimates?|observed|historical|actual|interpolation)\b")
TOTAL = re.compile(
    r"t|totalt?|all|alle|both|i alt|insgesamt|(all|totalt?|samtliga|alle) .*|.* total"
)
_YEAR = r"(?<![\d.,])(?:1[5-9]|2[01])\d\d(?![\d.,]?\d)"
_AGE_UNIT = r"\b(years?|yrs?|y|ar|aar|jahre?|ans?|anos?|old|of age|aged?|ages|from)\b"


@dataclass(frozen=True)
class Meaning:
    """What a heading or a title says. None means that it does not say."""

    measure: str | None = None
    sex: str | None = None
    ages: tuple[float, float] | None = None
    scale: float | None = None
    date: str | None = None
    projected: bool = False
    foreign: bool = False  # it names a quantity that popkit does not use


@lru_cache(maxsize=1 << 16)
def plain(text: str) -> str:
    """Lower case, without accents or punctuation, and with run-together words parted."""
    text = re.sub(
        r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", text.replace("%", " percent ")
    )
    text = unicodedata.normalize("NFKD", text.casefold().translate({248: "o", 230: "ae"}))
    text = "".join(char for char in text if not unicodedata.combining(char))
    return " ".join(re.findall(r"\d+|[^\W\d_]+", text))


def role(heading: str) -> str | None:
    """The part that a column plays, if its heading tells."""
    words = plain(re.sub(r"(?<=\w)\s*(\(.*\)|\[.*\]|:.*)\s*$", "", heading))
    for name, pattern in _ROLES.items():
        if re.fullmatch(pattern, words) or re.fullmatch(pattern.replace(" ", " ?"), words):
            return name
    return None


def sex_of(cell: str) -> str | None:
    """The sex that a cell names. 1 and 2 are male and female, as in ISO 5218."""
    words = {"1": "m", "2": "f", "0": "t", "": "t"}.get(plain(cell)) or plain(cell.split(":")[0])
    words = re.sub(r"^\d+ ", "", words)
    named = next((sex for sex, pattern in _SEXES.items() if re.fullmatch(pattern, words)), None)
    return named or ("total" if TOTAL.fullmatch(words) else None)


def years_in(text: str) -> list[int]:
    """Every year that a text mentions."""
    return [int(year) for year in re.findall(_YEAR, text)]


def ages_of(cell: str) -> tuple[float, float] | None:
    """(first age, width). (nan, nan) is all ages; Eurostat's open group is (nan, inf).

    An unknown age has the width 0. A bare "12-" has the width −1: it depends on the other ages.
    """
    text = cell.partition(":")[0].strip().casefold()
    for signs, word in [
        ("≤|<=", " le "),
        ("≥|>=", " ge "),
        ("<", " lt "),
        (">", " gt "),
        (r"\+", " ge "),
    ]:
        text = re.sub(signs, word, text)
    text = re.sub(r"^[-–]", "le ", re.sub(r"(?<=\d)[.,]0+$", "", text))
    words = " ".join(re.sub(_AGE_UNIT, " ", plain(text)).split())
    # Some offices put a code before the label: "005 5 år".
    words = re.sub(r"^(\d{3}) (?=(\d+))", lambda m: "" if int(m[1]) == int(m[2]) else m[0], words)
    numbers, rest = (
        [int(n) for n in re.findall(r"\d+", words)],
        re.sub(r" ?\d+ ?", " ", words).strip(),
    )
    if not numbers:
        special = {"open": math.inf, "unk": 0, "unknown": 0, "not stated": 0}
        return (
            (math.nan, special.get(rest, math.nan))
            if rest in ("", *special) or TOTAL.fullmatch(rest)
            else None
        )
    first, last = numbers[0], numbers[-1]
    if last > 150 or len(numbers) > 2 or re.search(r"\d[.,]\d", text):
        return None
    if len(numbers) == 2:
        if rest in ("to under", "bis unter") and first < last:
            return first, last - first
        return (
            (first, last - first + 1)
            if rest in ("", "to", "til", "till", "bis", "a") and first <= last
            else None
        )
    if rest in ("lt", "under", "less than", "below", "unter"):
        return 0, first
    if re.fullmatch("le|(and|or) (under|less|younger)|eller yngre", rest):
        return 0, first + 1
    if re.fullmatch(
        r"ge|w|(and |or |og |och |eller |und |et |ou )?(over|older|above|more|plus|eldre|aldre|mer|"
        r"derover|mehr|alter)",
        rest,
    ):
        return first, math.inf
    if rest == "gt":
        return first + 1, math.inf
    return None if rest else (first, -1 if text.rstrip("år ").endswith(("-", "–")) else 1)


def describe(text: str) -> Meaning:
    """Read a heading such as "Female population aged 0-14, 1 July (thousands)"."""
    words = plain(text)
    if short := re.fullmatch(r"([mf]) (\d{1,3})", words):
        return Meaning(sex=sex_of(short[1]), ages=ages_of(text.strip()[1:]))
    named = re.sub(r"\b(per|pr|at birth)\b.*", "", words)
    measure = next((m for m, p in _MEASURE_WORDS.items() if re.search(rf"\b({p})\b", named)), None)
    sexes = [s for s in ("female", "male") if re.search(rf"\b({_SEXES[s][2:]})\b", named)]
    whole = sex_of(text) if words and not words.isdigit() else None
    by_mother = measure in ("births", "fertility", "tfr") and re.search("wom[ae]n|mother", named)
    return Meaning(
        measure,
        sexes[0] if len(sexes) == 1 and not by_mother else whole,
        None if measure in ("e0", "e65", "tfr") else _ages_within(text),
        _scale(words),
        _date(words),
        bool(PROJECTED.search(words)) and not OBSERVED.search(words),
        bool(_OTHER_QUANTITY.search(words)),
    )


def _ages_within(text: str) -> tuple[float, float] | None:
    text = re.sub(_YEAR, "", text).replace("_", " ").strip()
    if (whole := ages_of(text)) and whole[0] >= 0:
        return whole
    group = (
        r"\d{1,3}(?:\s*(?:-|–|to| )\s*\d{1,3}\b|\s*\+|\s*(?:years? )?(?:plus|(?:and|or) [a-z]+))?"
    )
    for pattern in (
        r"\b(under)(?: the)?(?: age)?(?: of)? (\d{1,3})\b",
        rf"\bage[sd]?:?\s*()({group})(?![\d.,]\d)",
        rf"^(?:males?|females?|men|women|persons|pop(?:ulation)?),? ()({group})(?: years?)?$",
    ):
        if found := re.search(pattern, text, re.IGNORECASE):
            return ages_of(f"{found[1]} {found[2]}")
    return None


def _scale(words: str) -> float | None:
    if re.search(r"\b(per|pr) 100 ?000\b", words):
        return 1e-5
    if re.search(r"\b(per|pr) (1 ?000|thousand)\b", words):
        return 1e-3
    if re.search(r"\b(millions?|mio|mill|miljoner|millioner)\b", words):
        return 1e6
    return (
        1e3
        if re.search(
            r"\b(thousands?|ths|tusen(tal)?|tausend|milliers|000 s|1000 s|in 1 ?000|"
            r"1 ?000 persons)\b|\D (1 ?)?000$",
            words,
        )
        else None
    )


def _date(words: str) -> str | None:
    for date, pattern in [
        ("end", r"31 (st )?dec|dec\w* 31|end of (the )?year|year end"),
        ("middle", r"\bmid\b|1 (st )?jul|jul\w* 1\b|30 (th )?june"),
        ("start", r"1 (st )?jan|jan\w* 1\b"),
    ]:
        if re.search(pattern, words):
            return date
    return None
