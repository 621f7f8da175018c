"""What a user can say to settle a file."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from popkit.errors import InputError


class NothingToRead(InputError):
    """A file or a sheet has nothing of what was asked for. Beside others, it is passed over."""


@dataclass(frozen=True)
class Options:
    """Each but `any_measure`, which keeps measures that popkit does not know, is a flag too."""

    place: str | None = None
    where: Mapping[str, str] = field(default_factory=dict)
    year_column: str | None = None
    value_column: str | None = None
    place_column: str | None = None
    age_column: str | None = None
    sex_column: str | None = None
    measure: str | None = None
    scale: float | None = None
    decimal: str | None = None
    sheet: str | None = None
    last_observed: int | None = None
    population_date: str | None = None
    any_measure: bool = False
