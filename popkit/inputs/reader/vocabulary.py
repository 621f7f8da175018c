"""What a heading, a title or a label means. Patterns are matched against `plain` words."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from popkit.inputs.reader.ages import ages_of, ages_within
from popkit.inputs.reader.words import TOTAL, plain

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
# Headings of the columns that say what a row is about.
_ROLES = {
    "year": "years?|yr|time|time period|period|date|observation date|ref date|calendar years?|"
    "mid year|years reference date|reference date.*|month|quarter|ar|aar|tid|manad|maned|jahr|"
    "annee|ano|anno|jaar|vuosi",
    "age": "ages?|age gro?u?ps?|age grp|age class|age band|age years|age in years|"
    "single year of age|age of mother|mothers? s? ?age|alder|aldersgruppe|(moderns|mors) alder|"
    "alter|edad|leeftijd|ika",
    "sex": "sex|gender|kon|kjonn|geschlecht|sexe|sexo|geslacht|sukupuoli",
    "place": "place|country|country name|country or area|location|loc name|entity|geo|"
    "geopolitical entity|geography|geography name|region|region subregion country or area|area|"
    "area name|ref area|name|town|city|municipality|county|state|province|district|kommune?|land|"
    "omrade|lad? ?name ?\\d*|pays|pais",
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
    "female": "females?|women|woman|girls|kvinnor|kvinner|kvinder|flickor|jenter|piger|frauen|"
    "weiblich|femmes|mujeres",
    "male": "males?|men|boys|menn|maend|pojkar|gutter|drenge|manner|mannlich|hommes|hombres",
    "total": "t|totalt?|both|both sexes|all|all sexes|(all )?persons|personer|people|begge kjonn|"
    "bada konen",
}
# These name a sex only when they stand alone: not in "Isle of Man".
_SHORT_SEXES = {"f": "female", "w": "female", "k": "female", "m": "male", "man": "male"}
# Tried in order: the more particular phrase comes first. A birth rate is fertility if it has ages.
_MEASURE_WORDS = {
    "tfr": "total fertility|fertility rate total|tfr|totferrt|summerad fruktsamhet",
    "fertility": r"asfr|fertility|frate|fruktsamhet\w*|fruktbarhet\w*",
    "birth_rate": "birth rates?",
    "e65": "e 65|le 65|life expectancy at (age )?65",
    "e0": "e 0|l ex|lifexp|mlexpec|life expectancy",
    "death_rate": "mx|death ?rates?|mortality( rates?)?|dodstal|dodsrater",
    "deaths": "deaths?|^died$|magec|doda|dode|dodsfall|gestorbene|deces",
    "births": "births?|^born$|lbirth|fasec|fodda|(levende)?fodte|geborene|naissances",
    "migration": "net (number of )?migra(tion|nt)s?|^migration$",
    "exposure": "exposures?|person years|average population|^avg$|medelfolkmangd|middelfolkemengde",
    "population": r"population|pop|popthm|pjan\w*|^jan$|folkmangd|folkemengde|befolkning|folketal|"
    "inhabitants|residents|bevolkerung|einwohner",
}
_NOT_ABOUT_THE_DATA = (
    r"\b(at birth|population (division|prospects)|(per|pr) (1 ?0+ ?0*|thousand)? ?(live )?\w+)\b"
)
_OTHER_QUANTITY = re.compile(
    r"\b(density|growth|ratio|percent\w*|share|crude|urban|rural|median age|mean ages?|change|"
    r"increase|excess|doubling|infant|neonatal|maternal|(adult|child) mortality|"
    r"mortality rate (adult|under)|surviving|before|between|probability|natural|pasfr|cumulative|"
    r"km|sq|square|largest|gdp|migration rate|imm|emi|[ie]m+igra\w+|"
    r"under (5|five) (deaths|mortality)|expectancy at age (?!65)\d+|(tfr|births) \d\d+$)\b"
)
FORECASTING = re.compile(r"\b(project(ed|ions?)|forecasts?|fr[ae]mskr\w+|prognos\w*|\d{4} based)\b")
VARIANT = re.compile(
    r"(population )?(low|medium|high|main|middle|central|principal)( variant| series| scenario|"
    r" population)?"
)
OBSERVED = re.compile(r"\b(estimates?|observed|historical|actual|interpolation)\b")
# A singular counts only where a unit would stand: not in "Thousand Oaks".
_AS_UNIT = r"(?=$| (persons|people|inhabitants|personer)\b)"
_SCALES = {
    r"(per|pr) 100 ?000": 1e-5,
    r"(per|pr) (1 ?000|thousand)": 1e-3,
    rf"billions|(billion|bn){_AS_UNIT}": 1e9,
    rf"millions|miljoner|millioner|(million|mio|mill|(?<=population )m){_AS_UNIT}": 1e6,
    "thousands|ths|tusental|milliers|1?000 s": 1e3,
    rf"(thousand|tusen|tausend|(?<=[a-z] )k|(1 ?)?000){_AS_UNIT}": 1e3,
}
_DATES = {
    r"31 (st )?dec\w*|dec\w* 31|end of (the )?year|year end": "end",
    r"mid|1 (st )?jul\w*|jul\w* 1|30 (th )?june": "middle",
    r"1 (st )?jan\w*|jan\w* 1": "start",
}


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
    return named or _SHORT_SEXES.get(words) or ("total" if TOTAL.fullmatch(words) else None)


def describe(text: str) -> Meaning:
    """Read a heading such as "Female population aged 0-14, 1 July (thousands)"."""
    words = plain(text)
    if short := re.fullmatch(r"([mf]) (\d{1,3})", words):
        return Meaning(sex=sex_of(short[1]), ages=ages_of(text.strip()[1:]))
    named = re.sub(_NOT_ABOUT_THE_DATA, "", plain(re.sub(r"\b[Mm]än\b", "men", text)))
    measure = next((m for m, p in _MEASURE_WORDS.items() if re.search(rf"\b({p})\b", named)), None)
    sexes = [sex for sex in ("female", "male") if re.search(rf"\b({_SEXES[sex]})\b", named)]
    by_mother = measure in ("births", "fertility", "tfr") and re.search("wom[ae]n|mother", named)
    undated = " ".join(word for word in words.split() if not word.isdigit())
    alone = _SHORT_SEXES.get(undated) or (
        "total" if re.fullmatch(_SEXES["total"], undated) else None
    )
    return Meaning(
        measure,
        sexes[0] if len(sexes) == 1 and not by_mother else alone,
        None if measure in ("e65", "tfr") else ages_within(text),
        next((scale for p, scale in _SCALES.items() if re.search(rf"\b({p})\b", words)), None),
        next((date for p, date in _DATES.items() if re.search(rf"\b({p})\b", words)), None),
        is_projection(text),
        bool(_OTHER_QUANTITY.search(words)),
    )


def is_projection(label: str) -> bool:
    """Whether a heading, a sheet's name or a row's label marks a projection."""
    words = plain(label)
    marked = FORECASTING.search(words) or VARIANT.fullmatch(words)
    others = (
        r"\b(revision|variant|constant \w+|zero migration|no change|momentum|instant replacement)\b"
    )
    return bool(marked or re.search(others, words)) and not OBSERVED.search(words)


def is_marital_status(labels: Iterable[str]) -> bool:
    """Whether labels are marital statuses, whose parts add up to everybody."""
    return any(
        re.fullmatch("(un|never )?married|single|[ou]?gifta?", plain(label)) for label in labels
    )
