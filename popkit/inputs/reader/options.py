"""What a user can say to settle a file."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Self

from popkit.errors import InputError, require_choice, require_number
from .spelling.vocabulary import MEASURES

_CHOICES = {"measure": MEASURES, "decimal": ".,", "population_date": ("start", "middle", "end")}


class NothingToRead(InputError):
    """A file or a sheet has nothing of what was asked for. Beside others, it is passed over."""


@dataclass(frozen=True)
class Options:
    """Each is a flag too, but the last two, which keep unknown measures and projected years."""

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
    with_projections: bool = False

    @classmethod
    def given(cls, place: str | None, options: Mapping[str, Any]) -> Self:
        """A caller's options, checked."""
        for name, value in options.items():
            require_choice("An option", name, (option.name for option in fields(cls)))
            if name in _CHOICES and value is not None:
                require_choice(name, value, _CHOICES[name])
        if options.get("scale") is not None:
            require_number("scale", options["scale"], 0, strict=True)
        return cls(**{"place": place, **options})
