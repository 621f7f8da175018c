"""The words that the reader knows. Patterns are matched against `plain` text."""

import re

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
#: What the UN gives in place of fertility rates, until `joining` turns it into them.
SHARE_OF_TFR = "per cent of the TFR"
#: Headings of places that lie within a country.
LOCAL_PLACES = (
    "town|city|municipality|county|state|province|prefecture|canton|kanton|district|kommune?|"
    "kunta|lan|fylke|bundesland|gemeinde|gemeente|commune|municipios?|provincias?|область|"
    "comunidad(es)?( autonomas?)?|cities|entidad( federativa)?|concelhos?|stadsdeel|ilce|"
    r"lad? ?name ?\d*|neighbou?rhood|(council|local government) area|"
    "(nhs|health) board( area)?"
)
#: Headings of the columns that say what a row is about.
ROLES = {
    "year": "years?|yr|time|time dim|time frame|anio|year id|"
    "time period|period|date|observation date|ref date|calendar years?|"
    "(year|month|date) (of )?(death|registration|occurrence)|(death|registration) date|"
    "mid year|census year|years reference date|reference (date.*|period|year)|month|quarter|ar|"
    "aar|tid|manad|maned|kvartal|jahr|stichtag|datum|annee|ano|anno|periodo|periode|perioden|jaar|"
    "vuosi|aasta|gads|metai|leto|rok|tahun|год",
    "age": "ages?( name| label)?|age gro?u?ps?( name| label)?|"
    "age at (time of )?death|age grp|age class|age band|age years|age in years|"
    "(single|five|ten|5|10) year (of age|ages?|age groups?)|age of (the )?mother|"
    "mothers? s? ?age|alder|aldersgruppe|aldersgrupp|(moderns|moders|mors) alder|alter|"
    "altersjahre|altersgruppen?|altersklasse|edad( simple| en anos.*)?|idade|eta|leeftijd|ika|"
    "grupos? (de )?edad|aldur|vanus|vecums|starost|wiek|vek|возраст",
    "sex": "(sex|gender)( name| label)?|kon|kjonn|geschlecht|sexe|sexo|sesso|geslacht|sukupuoli|"
    "kyn|sugu|dzimums|spol|plec|pohlavi",
    "place": "place|country|country name|country (or )?area( name)?|location|loc name|entity|geo|"
    "geopolitical entity|geography|geography name|geographic area|region|"
    "(major area )?region (subregion )?country or area|area|area name|ref area|reference area|"
    "region name|regions|location name|territorio( di residenza)?|(statisticna )?regija|kraj|"
    r"lau \d name|(area|region|county|state) of (usual )?residence ?\d?|"
    rf"name|nazwa|land|omrade|alue( \d+)?|pays|pais|country territory|({LOCAL_PLACES})( name)?",
    "code": "code|country code|iso ?[23]? ?(alpha)? ?(code)?|loc id|location (code|id)|un code|"
    r"area code|geography code|local authority|cca ?[23]|codigo|codice|kod|lad? ?code ?\d*",
    "measure": "measure|metric|"
    "indicator( name)?|series name|indic de|variable|contents|tabellinnehall|"
    "statistikkvariabel|statistic label|information|tiedot|concept|"
    "measure name|meritve|indicador|(tipo di )?indicatore( demografico)?",
    "variant": "variant|scenario|projection|alternativ",
    "method": "estimate method",
    "source": "revision|edition|forecast name|vintage|source",
    "jump_off": "jump ?off( year)?|base year|launch( year)?",
    "width": "width|age grp span|age interval",
    "unit": "units?|unit (of )?measure|uom|enhet|einheit|unite|unidade?|eenheid|jednostka miary",
    "multiplier": "unit mult(iplier)?|multiplier|magnitude|scale|power code( code)?|scalar factor",
    "dataset": "dataflow|structure id",
    "aside": r".*\b(id|flags?|status|notes?|footnotes?|comments?|remarks?|code)|index|"
    "sort order|mid period|age (grp )?(start|end)|last update|source year|type|loc type name|"
    "row|no",
}
SEXES = {
    "female": "females?|women|woman|girls|kvinnor|kvinner|kvinder|flickor|jenter|piger|frauen|frau|"
    "weiblich|femmes?|fem[ei]nin[aeo]?s?|mujer(es)?|mulher(es)?|femmine|vrouwen|naiset|naised|konur|zenske|kobiety|"
    "zeny|femminil[ei]|weibliche|женщины|sievietes|tytot|(sex )?fmle",
    "male": "males?|men|boys|menn|maend|pojkar|gutter|drenge|manner|mann|mannlich|hommes?|"
    "masculin[aeo]?s?|maschil[ei]|mannliche|мужчины|"
    "hombres?|varon(es)?|homem|homens|maschi|mannen|miehet|mehed|karlar|moski|mezczyzni|muzi|viriesi|"
    "pojat|(sex )?mle",
    "total": "t|totalt?|both|both sexes|all|all sexes|(all )?persons|personer|people|begge kjonn|"
    "bada konen|ambos sexos|ambos|(sex )?btsx|sukupuolet yhteensa|"
    "mehed ja naised|(males?|men) and (females?|women)|manner und frauen",
}
#: These name a sex only when they stand alone: not in "Isle of Man".
SHORT_SEXES = {"f": "female", "w": "female", "k": "female", "m": "male", "man": "male"}
_RATE_OF = "(taux|tasa|taxa|tasso) (d[ei] )?"
#: Tried in order: the more particular phrase comes first. A birth rate is fertility if it has ages.
MEASURE_WORDS = {
    "tfr": "total fertility|fertility rate total|tfr|totferrt|summerad fruktsamhet|"
    "samle[td] fruktbarhetstall|(births|children) per woman",
    "fertility": r"asfr|fertility|frate|fruktsamhet\w*|fruktbarhet\w*|fertilitet\w*",
    "birth_rate": rf"births? ?rates?|{_RATE_OF}(naissances?|natali\w+)",
    "e65": "e 65|le 65|(life expectancy|expectation of life) at (age )?65|"
    "lebenserwartung (im alter von|mit) 65( jahren)?",
    "e0": "e 0|l ex|lifee?xp|life exp|(average )?life expectancy|expectation of life|"
    "esperan[zc]a (de )?vida( (a[lo] )?nas?cer)?|lebenserwartung bei (der )?geburt|"
    "(durchschnittliche )?lebenserwartung e x|esperance de vie a la naissance",
    "death_rate": "n?mx|n mx|deaths? ?rates?|mortality( rates?)?|dodstal|dodsrater|"
    rf"{_RATE_OF}(deces|mortali\w+)",
    "deaths": "deaths?|^died$|deceased|doda|dode|dodsfall|gestorbene|sterbefalle|todesfalle|deces|"
    "defunciones|obitos|decessi|kuolleet|zgony|overledenen|overlijdens|sterfte|zemreli|"
    "umrlih?|^tote$",
    "births": "births?|^born$|fodda|(levende)?fodte|(lebend)?(geborene|geburten)|naissances|"
    "nacimientos|nascimentos|nascite|(elavana )?syntyneet|urodzenia|(levend ?)?geborenen|geboorten|"
    "nati vivi|nascidos vivos|zivorojenih?",
    "migration": "net (number of )?migra(tion|nt)s?|^migration$",
    "exposure": "exposures?|person years|(average|mean) (annual )?population|"
    "medelfolkmangd|middelfolkemengde|durchschnittliche bevolkerung|keskivakiluku",
    "population": r"population|pops?|popn|erp|mye|folkmangd\w*|folkemengde|befolkning(en)?|"
    r"folketal\w*|prebivalcev|penduduk|"
    r"inhabitants|residents|invanare|innbyggere|indbyggere|(wohn)?bevolkerung(sstand)?|"
    "einwohner(zahl)?|habitant[es]s?|poblacion|populacao|popolazione|bevolking|inwoners|vaesto|"
    "vakiluku|mannfjoldi|rahvaarv|rahvastik|prebivalstvo|ludnosc|obyvatel|populasi|население",
}
NOT_ABOUT_THE_DATA = (
    r"\b(at birth|in april|(country|place|region|year) of birth|population (division|prospects)|"
    r"(per|pr|je) (1 ?0+ ?0*|thousand)? ?(live )?(?!woman)\w+)\b"
)
#: A text that has one of these anywhere is not about a number of people.
PROPORTIONS = re.compile(
    r"\b(percent\w*|per cent|pct|pc|procent|prosent|prozent|porcentaje|share|proportion|andel|"
    r"anteil|probabilit\w+|[qp]x|per 10* ?000 live births)\b"
)
#: A text that has one of these as its subject is about a quantity that popkit does not use.
OTHER_QUANTITIES = re.compile(
    r"\b(density|pop dens?|growth|ratio|index|crude|urban|rural|(median|mean|average) ages?|"
    r"changes?|increase|excess|doubling|infant|neonatal|maternal|still ?births?|f[oe]+tal|"
    r"(adult|child) mortality|standardi[sz]ed|adjusted rate|mortality rate (adult|under)|"
    r"[dlt] x|years lived|surviving|survivors|before|between|natural|pasfr|cumulative|"
    r"minus|km|sq|square|largest|"
    r"log|ln|rank\w*|cum|general fertility|healthy|"
    r"migration rate|imm|emi|[ie]m+igra\w+|under (5|five) (deaths|mortality)|"
    r"(expectancy|of life) at (age )?(?!65|0)\d+|"
    r"(tfr|births) \d\d+$|gdp|income|prices?|sales|revenue|"
    r"exports|imports|(un)?employ\w+|labou?r force|working age|households|dwellings|marriages|"
    r"divorces|poverty|slums?|prison|refugees?|foreign|\w*(dichte|tathet|okning|tilvekst))\b"
)
#: Words that add nothing to a heading.
FILLERS = re.compile(
    r"\d+|aantal|all|and|annual|antall?|anzahl|ar|as|at|aged?|ages|both|by|census|children|count|"
    r"data|de|den|estimated?|estimates|for|historical|in|indhold|jahre?|latest|live|levande|lkm|"
    r"n|no|nr|num|number|obs|observation|observed|of|old|older|on|or|over|people|period|persone[nr]|"
    r"personas|persons?|plus|rates?|registered|resident|sex|sexes|size|specific|st|t|th|the|to|"
    r"above|tot|totalt?|under|usual|v|values?|valeur|valor|osservazione|stevilo|intercensal|"
    r"variant|wartosc|wert|years?|yr"
)
#: Words that add nothing beside the name of a measure, though alone they may name a column.
HARMLESS = re.compile(
    rf"{LOCAL_PLACES}|country|national|region(al)?|area|world|global|s|est|proj|end|sum|yearly|actual|"
    "recorded|reported|official|provisional|revised|"
    "general(es)?|facto|jure|usually|permanente?|standige|residentes?|"
    "estimad[ao]|nombre|numero|vivantes|vivos|levend|lebend|al|au|am|op|la|le|du|des|der|el|pr|"
    "nb|anz|avg|risk|statistik|un|occurring|registrations?"
)
#: Beside a population, these give its day. Beside events, they are only part of the year.
MONTHS_OF_COUNTS = re.compile(r"\b(january|june|july|december)\b")
#: These limit people or their deaths to some ages, which a heading must then give in numbers.
SOME_AGES = re.compile(r"\b(children|aged|old(er)?|over|above|under|plus)\b")
_YOUNG_OR_OLD = re.compile(
    r"\b(children|older|(under|over|above|aged) \d\d?|[1-9]\d (plus|(and|or) over))\b|"
    r"(?:(?<=pop )|(?<=population )|(?<=deaths ))(0 (4|5|1[4-9])|(1[568]|20) (24|49|59|6[45]))\b"
)
#: In a title or a name, these limit a table that has no ages of its own.
AGES_IN_TITLES = {
    "population": _YOUNG_OR_OLD,
    "deaths": _YOUNG_OR_OLD,
    "births": re.compile(r"\b(under (1[5-9]|20)|aged 15 19)\b"),
}
#: Units that leave a value as it is.
PLAIN_UNITS = re.compile(
    r"nr|yr|years?|per|ps|pers|units?|amount|heads?|individuals|personnes|personar|pessoas|osoba|ans|anos"
)
FORECASTING = re.compile(
    r"\b(project(ed|ions?)|forecasts?|fr[ae]mskr\w+|\w*prognos\w*|\w*vorausberechn\w+|\w*ennuste|"
    r"proyecci\w+|projetee|\d{4} based)\b"
)
VARIANT = re.compile(
    r"(population )?(low|medium|median|high|main|middle|central|principal)"
    r"( variant| series| scenario| population)?( \d{4} \d{4})?"
)
OTHER_VARIANTS = re.compile(
    r"\b(revision|variant|constant \w+|zero migration|no change|momentum|instant replacement)\b"
)
OBSERVED = re.compile(r"\b(estimates?|observed|historical|actual|interpolation)\b")
# A singular counts only where a unit would stand: not in "Thousand Oaks".
_AS_UNIT = r"(?=$| (persons|people|inhabitants|persone[nr]|personnes|personas|\d{4})\b)"
SCALES = {
    r"(per|pr|je) 100 ?000": 1e-5,
    r"(per|pr|je) 10 ?000": 1e-4,
    r"(per|pr|je) (1 ?000|thousand)": 1e-3,
    rf"billions|(billion|bn){_AS_UNIT}": 1e9,
    "crores?": 1e7,
    "millions|mln|miljoner|million(er|en)|millones|milhoes|milioni|miljoen|juta|млн": 1e6,
    rf"(million|mio|mill|mn|(?<=population )m){_AS_UNIT}": 1e6,
    "lakhs?": 1e5,
    rf"ten thousands?|万人|10 ?000{_AS_UNIT}": 1e4,
    "thousands|thous|thsd?|ths|tsd|tusental|milliers|migliaia|milhares|(w )?tys|(v )?tis|"
    "千人|ribu|тыс|тысяч|"
    "(en )?miles(?= de|$)|mil (habitantes|pessoas|personas)|1?000 s": 1e3,
    rf"(thousand|tusen|tausend|(?<=[a-z] )k|(?<!\d )(x ?)?(1 ?)?000){_AS_UNIT}": 1e3,
    "hundreds": 1e2,
}
DAYS = {
    r"31 (st )?(de )?d[ei][csz]\w*|dec\w* 31|31 12|end of (the )?year|year end": "end",
    "ende des jahres|jahresende|fin d(e l)? annee|arets (slut|utgang)": "end",
    r"mid(?= (year|yr|period|pop\w*|est\w*|\d+)\b|$)|midyear": "middle",
    r"1 (st )?(de )?jul\w*|jul\w* 1|30 (th |de )?jun(e|i|io|ho)|june 30": "middle",
    r"1 (st |er |o )?(de )?(jan\w*|enero|gennaio)|jan\w* 1": "start",
    "(start|beginning) of (the )?year": "start",
}
#: The marital status without which the others do not add up to everybody.
MARITAL = re.compile(r"(unmarried|never married|single|[ou]gifta?|ledig|naimaton|solter\w+)\b")
PROBABILITIES = re.compile(r"\b(probabilit\w+|n?[qp]x|prob(death|surv))\b")
#: Rows of these kinds often close a table by age.
SUMMARIES_OF_AGES = re.compile(
    r"(median|mean|average) age|age (median|moyen)|(medel|median)alder|growth|\bratio\b|"
    rf"{PROPORTIONS.pattern}"
)
#: A line with one of these is about the file, and is no title.
OF_THE_FILE = re.compile(
    r"(?i)download|export(ed|\b)|extract|updat|releas|publish|creat|generat|source|©|"
    r"^sep ?=|^```|^contents$"
)
#: A cell that begins a remark, in whose row a number is no value.
REMARK = re.compile(
    r"(?i)^((last |date )?(updat|releas|publish|extract)\w*|source|page)$|^\d\) |:$"
)
#: A footnote that begins so gives the day of a count.
REFERENCE_DAY = re.compile(r"\b(reference (day|date|time|period)|stichtag) (\w+ ){0,3}\w+")
#: Classifications whose labels overlap, or are versions of one figure.
NOT_PARTS = re.compile(r"\b(record|method|mcd|multiple cause|cause list|leading causes)\b")
#: Words that show a classification to be of something other than places.
CLASSIFICATIONS = re.compile(
    r"\b(causes?|icd|races?|ethnic\w*|origins?|births?|citizen\w*|national\w*|marital|civil\w*|"
    r"educat\w+|religio\w+|status|types?|groups?|categor\w+|weeks?|months?|ages?|sex(es)?)\b"
)
#: In "Population of New Mill", the last word is no unit.
NAMED_LIKE_A_UNIT = re.compile(
    r"\b(of|for|in(?= [A-Z]\w+ )) ((?!In |Per )[A-Z]\w* )*"
    r"(Mill|Miles|Million|Thousand|Hundreds|Lakh|Crore|Juta|Ribu)\b"
)
#: Towns that are spelt like a measure or a sex.
NAMESAKES = ("Doda", "Dode", "Born", "Tote", "Erp", "Man")
AGE_REACHED = re.compile(r"\breach|31 dec|dec\w* 31|end of (the )?year|year end")
#: Headings that give the ages where no column has their labels.
FIRST_AGES = ("age start", "age grp start")
DAY_HEADINGS = ("day", "day of month", "date of month")
#: Headings of numbers that break a year's figures down.
SUBDIVISIONS = ("cohort", "birth year", "year of birth", "week", *DAY_HEADINGS)
#: Under such a title, the names of countries are not where people live.
ORIGINS = re.compile(r"\b((country|place) of (birth|origin)|citizenship|nationality)\b")
#: What pandas, R and spreadsheets write over a column that has no heading.
PLACEHOLDER = re.compile(r"Unnamed: ?[\d.]+|\.\.\.\d+|([Vv]|X\.|Column ?)\d{1,3}|X")
WEEK = re.compile(r"\d{4}[ -]?W\d\d?")
COHORTS = re.compile(r"\b(year of birth|birth year)\b")
#: Words that limit a population, or the events in it, to some people.
SOME_PEOPLE = re.compile(
    r"\b(hispanic|latino|black|asian|white (alone|population)|indigenous|aboriginal|maori|"
    r"(foreign|native|overseas) born|foreigners|auslander\w*|immigrants?|refugees?|prison\w*|"
    r"inmates?|students?|school|vot(ing|ers?)|working age|elderly|adults?|youth|teen\w*|homeless|"
    r"child|young|active|insured|served|^non|disabled|married|poor|senior|minority|"
    r"catholic|protestant|christian|muslim|jewish|hindu|daytime|"
    r"population (with(out)?(?! usual| permanent)|affected|born)|"
    r"veterans?|non ?institutional\w*|cattle|livestock|sheep|animals?)\b"
)
#: Words that limit deaths or births to some of them.
SOME_EVENTS = re.compile(
    r"\b(infant|neonatal|perinatal|maternal|child|f[oe]+tal|excess|(deaths?|mortality) (from|due|"
    r"involving|attribut\w+)|cancers?|covid|suicides?|homicides?|firearms?|guns?|overdoses?|drugs?|"
    r"opioids?|alcohol|road|traffic|accident\w*|malaria|hiv|aids|tuberculosis|influenza|pneumonia|"
    r"disasters?|external|expected deaths|average (daily|weekly|monthly)|year to date|ytd|"
    r"first half|(first|home) births|in hospitals?|"
    r"diabetes|heart|stroke|preterm|multiple births|twins?|(out of|outside) (wedlock|marriage))\b"
)
#: Signs of a table of births or deaths that do not say which, or whether as counts or rates.
EVENTS = re.compile(
    r"\b(mothers?|birth order|causes?|natali\w+|mortali\w+|fecund\w+|sterbe\w+|\w*migra\w+|"
    r"12[56]\d\d \d{4})\b"
)
