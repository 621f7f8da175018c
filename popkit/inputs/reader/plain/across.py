"""What one or more rows of headings say of each column."""

from dataclasses import replace

from ..grid import Grid
from ..spelling import Meaning, are_months, describe, describe_values, is_total, role, with_dates
from ..spelling.marks import sexes_spelt_out


def column_meanings(grid: Grid, rows: range) -> tuple[list[str], list[Meaning]]:
    """Each column's heading and meaning. A merged cell covers the blanks after it."""
    filled = [i for i in rows if i in grid.filled]
    tiers = [with_dates(grid.rows[i]) for i in filled] or [[""] * len(grid.rows[rows.stop])]
    width = max(map(len, tiers))
    tiers = [row + [""] * (width - len(row)) for row in tiers]
    spelt = sexes_spelt_out(cell for row in tiers for cell in row)
    if len(tiers) == 1:
        return tiers[0], [describe_values(spelt.get(cell, cell)) for cell in tiers[0]]
    columns = list(enumerate(map(set, zip(*tiers, strict=True))))[1:]
    stub = next((i for i, cells in columns if not _heads_labels(cells)), width)
    headings = [next((row[i] for row in reversed(tiers) if row[i]), "") for i in range(stub)]
    meanings = [*map(describe_values, headings), *[Meaning()] * (width - stub)]
    texts: list[list[str]] = [[] for _ in range(width)]
    for number, row in enumerate(tiers):
        headed = [any(tier[i] for tier in tiers[number:]) for i in range(width)]
        labels = _carried(row, stub, headed)
        name = next((cell for cell in row[:stub] if cell and cell not in headings), "")
        unknown = {label for label in labels.values() if _is_unknown(spelt.get(label, label))}
        classifies = unknown and all(c in unknown or is_total(c) for c in labels.values())
        has_places = "place" in map(role, headings) or any(m.place for m in meanings)
        unnamed = not name and len(unknown) > 1 and not has_places
        of_places = (role(name) == "place" or unnamed) and not are_months(unknown)
        for i, label in labels.items():
            if not classifies:
                meaning = describe_values(spelt.get(label, label))
                if meaning.measure and meanings[i].measure == "e0":  # "Birth" is then an age
                    meaning = describe_values(f"{texts[i][-1]} {label}")
                if meaning.sex == "total":  # under "Males", the total is of their ages
                    meaning = replace(meaning, sex=meanings[i].sex or "total")
            elif are_months(unknown) and (year := meanings[i].when):
                meaning = Meaning(when=year if is_total(label) else f"{label} {year}")
            elif of_places:
                meaning = Meaning(place=label)
            else:
                meaning = Meaning(classes=((name or f"row {filled[number] + 1}", label),))
            meanings[i] = meaning.over(meanings[i])
            texts[i].append(label)
    return headings + [" ".join(parts) for parts in texts[stub:]], meanings


def _heads_labels(cells: set[str]) -> bool:
    """Whether a column's headings name roles, or are the same unknown words in every row."""
    return all(map(role, cells - {""})) or (len(cells) == 1 and _is_unknown(*cells))


def _is_unknown(label: str) -> bool:
    meaning = describe(label)
    return bool(meaning.unknown) and not (meaning.measure or meaning.foreign or meaning.when)


def _carried(row: list[str], stub: int, headed: list[bool]) -> dict[int, str]:
    labels, label = {}, ""
    for i in range(stub, len(row)):
        label = row[i] or label
        if label and headed[i] and not role(label):
            labels[i] = label
    return labels
