"""How numbers, dates, ages, places and headings are written. Nothing here knows of files."""

from .ages import ages_of, is_age
from .dates import QUARTER_ENDS, are_months, date_of, in_order, month_of, with_dates
from .meaning import BY, FOREIGN, LABEL_READERS, Meaning, describe, describe_values, role, sex_of
from .numbers import bare_number, is_figure
from .places import COUNTRIES, chosen, country_at, country_of, is_known_place, level_of
from .words import is_total, listed, matches, plain, squeezed, years_in
