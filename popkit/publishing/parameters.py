"""A page's `parameters` cell: what it declares, and users' values checked against it."""

import ast
import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from popkit.errors import InputError
from popkit.publishing.pages import Page, tags, to_notebook

_KINDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


@dataclass(frozen=True)
class Parameter:
    """One line of the cell: `name = default  # meaning`, or `name: type = None  # meaning`."""

    name: str
    default: Any
    kind: type
    meaning: str

    def convert(self, value: Any) -> Any:
        """`value`, typed or from a file, as this parameter's type."""
        text = str(value).strip()
        if self.default is None and text.lower() in ("none", "null"):
            return None
        if self.kind is str and value is not None and not isinstance(value, list | dict):
            return text
        if self.kind is bool and text.lower() in _TRUTH:
            return _TRUTH[text.lower()]
        if self.kind in (int, float):
            with suppress(ValueError):
                number = float(text)
                if math.isfinite(number) and (self.kind is float or number.is_integer()):
                    return self.kind(int(text) if text.isdigit() else number)
        raise InputError(f"{self.name} must be {_KINDS[self.kind]}, not {value!r}.")


def declared_parameters(page: Page) -> dict[str, Parameter]:
    """The parameters of a page, by name."""
    source = "\n".join(c.source for c in to_notebook(page.text).cells if "parameters" in tags(c))
    lines, found = source.splitlines(), {}
    for node in ast.parse(source).body:
        assert isinstance(node, ast.Assign | ast.AnnAssign) and node.value is not None
        default = ast.literal_eval(node.value)
        if isinstance(node, ast.AnnAssign):
            name, annotation = ast.unparse(node.target), ast.unparse(node.annotation)
            kind = next(kind for kind in _KINDS if annotation.startswith(kind.__name__))
        else:
            name, kind = ast.unparse(node.targets[0]), type(default)
        found[name] = Parameter(name, default, kind, lines[node.lineno - 1].partition("  # ")[2])
    return found


def checked_parameters(page: Page, given: Mapping[str, Any]) -> dict[str, Any]:
    """`given` with each value converted; an unknown name or a wrong type is refused."""
    declared = declared_parameters(page)
    for name in given:
        if name not in declared:
            known = ", ".join(declared) or "none"
            raise InputError(f"{page.name} has no parameter {name!r}. It has: {known}.")
    return {name: declared[name].convert(value) for name, value in given.items()}


def read_parameter_file(path: Path) -> dict[str, Any]:
    """The `name: value` pairs of a YAML or JSON file."""
    try:
        # Every value stays text, or YAML would turn the place "NO" into false.
        values = yaml.load(path.read_bytes(), Loader=yaml.BaseLoader)
    except yaml.YAMLError as error:
        raise InputError(f"{path} is not YAML or JSON: {' '.join(str(error).split())}") from None
    except RecursionError:
        raise InputError(
            f"{path} is nested too deeply. It needs only 'name: value' lines."
        ) from None
    if not isinstance(values, dict | None):
        raise InputError(f"{path} must hold lines of the form 'name: value'.")
    return values or {}
