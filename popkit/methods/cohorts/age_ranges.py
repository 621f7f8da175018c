"""A range of ages as a user writes it, and whether a forecast's age groups can give it."""

import re
from collections.abc import Sequence
from typing import NamedTuple, Self

from popkit.errors import InputError
from popkit.methods.types import Array


class AgeRange(NamedTuple):
    """The ages from `first` to `last`, both included. Without a last, the range is open."""

    first: int = 0
    last: int | None = None

    @classmethod
    def parse(cls, text: str) -> Self:
        """From `6-15`, `80+` or `7`."""
        found = re.fullmatch(r"\s*(\d+)\s*(?:(\+)|[-–]\s*(\d+))?\s*", text)
        if not found or int(found[3] or found[1]) < int(found[1]):
            raise InputError(f"A range of ages is written like 6-15, 80+ or 7, and not {text!r}.")
        return cls(int(found[1]), None if found[2] else int(found[3] or found[1]))

    def __str__(self) -> str:
        if self.last is None:
            return f"{self.first}+"
        return str(self.first) if self.last == self.first else f"{self.first}-{self.last}"

    @property
    def in_words(self) -> str:
        """As in "aged 80 and over"."""
        if self.last is None:
            return f"aged {self.first} and over" if self.first else "of all ages"
        return f"aged {str(self).replace('-', '–')}"

    def fits(self, starts: Sequence[int] | Array) -> bool:
        """Whether the range is made of whole groups, which begin at the ages `starts`."""
        ends_well = self.last is None or (self.last >= self.first and self.last + 1 in starts)
        return self.first in starts and ends_well

    def require_fit(self, starts: Sequence[int] | Array) -> None:
        """Raise `InputError`, with the nearest ranges that fit, unless this one does."""
        if self.fits(starts):
            return
        ends = [None] if self.last is None else _beside(self.last + 1, [*starts[1:], None])
        near = [
            str(AgeRange(first, end and end - 1))
            for first in _beside(self.first, starts)
            for end in ends
            if first is not None and (end is None or end > first)
        ]
        raise InputError(
            f"Ages {self} do not fit the age groups, which start at "
            f"{', '.join(map(str, starts[:3]))}, … and are open from {starts[-1]}."
            + f" The nearest that do: {', '.join(near)}."
            * bool(near)
        )


def _beside(age: int, edges: Sequence[int | None] | Array) -> list[int | None]:
    """The edge at this age, or else those on either side of it. None lies beyond all ages."""
    below = [edge for edge in edges if edge is not None and edge <= age][-1:]
    above = [edge for edge in edges if edge is None or edge >= age][:1]
    return list(dict.fromkeys(edge and int(edge) for edge in below + above))
