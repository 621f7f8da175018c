"""The key to a numerical exercise, and the judgement of an answer. `checks.js` mirrors it."""

import base64
import json
import math
from dataclasses import asdict, dataclass, field
from numbers import Real
from typing import Any

import numpy as np

_NOT_A_NUMBER = "The answer should be one number."


@dataclass(frozen=True)
class Key:
    """The answers that are `right` within a relative `tolerance`, and what `mistakes` give."""

    right: list[float]
    tolerance: float = 0.01
    mistakes: dict[str, float] = field(default_factory=dict)
    hint: str = "Look at the hint, and try again."

    def judge(self, answer: Any) -> tuple[str, str]:
        """`right`, `wrong` or `blank`, and for a wrong answer what may have gone wrong."""
        if answer is None:
            return "blank", ""
        if (value := as_number(answer)) is None:
            return "wrong", _NOT_A_NUMBER
        if any(self._near(value, right) for right in self.right):
            return "right", ""
        for mistake, result in self.mistakes.items():
            if self._near(value, result):
                return "wrong", mistake
        if any(self._near(value, self.right[0] * 10.0**power) for power in (-6, -3, -2, 2, 3, 6)):
            return "wrong", "The digits are right, so check the unit."
        return "wrong", self.hint

    def as_json(self) -> str:
        return json.dumps(asdict(self), separators=(",", ":"))

    def encoded(self) -> str:
        """The key as `check` takes it."""
        return base64.b85encode(self.as_json().encode()[::-1]).decode()

    def _near(self, value: float, target: float) -> bool:
        return abs(value - target) <= self.tolerance * abs(target)


def check(answer: Any, key: str) -> None:
    """Say whether a worksheet's answer is right, and name the usual mistake if it is one.

    The key is encoded so that it is not seen by accident. It is no protection for an exam.
    """
    result, why = _decoded(key).judge(answer)
    print({"blank": "Not answered yet.", "right": "Right.", "wrong": f"Wrong. {why}"}[result])


def as_number(answer: Any) -> float | None:
    """An answer as one finite number, if it is that."""
    try:
        value = np.asarray(answer).item()
        return float(value) if isinstance(value, Real) and math.isfinite(value) else None
    except (ValueError, TypeError, OverflowError):
        return None


def _decoded(key: str) -> Key:
    text = base64.b85decode(key)[::-1].decode()
    if text.startswith("{"):
        return Key(**json.loads(text))
    # The worksheets of version 0.1 hold the answer and a hint.
    expected, hint = text.split(" ", 1)
    return Key([float(expected)], hint=hint)
