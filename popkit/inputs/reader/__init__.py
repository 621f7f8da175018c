"""From a file as it was downloaded to one tidy table. `files.py` takes these steps, once each:

1. `containers` opens a text, a workbook, an archive or a cube, and gives a `Grid` of cells.
2. One of the `producers` knows the grid by its signature, or else `plain` reads its headings.
   Either gives a `Layout`: which column is what.
3. `rows`, `sections`, `labels`, `values` and `tidy` follow the layout, and give a row a value.
4. `checks` refuses what cannot be right. `selection` and `classifications` leave one value for
   each place, year, sex, age and measure.
5. `joining` and `place_names` make one table of all files, and `summary` says what was understood.

`spelling` knows how numbers, dates, ages, places and headings are written. The rest of popkit
may import only the names below.
"""

from .classifications import without_repeats
from .files import Paths, data_files, read, read_archive, read_cells, read_rows
from .options import Options
from .producers.r_demography import read_demogdata
from .selection import CELL
from .spelling.places import as_spelt_in

__all__ = [
    "CELL",
    "Options",
    "Paths",
    "as_spelt_in",
    "data_files",
    "read",
    "read_archive",
    "read_cells",
    "read_demogdata",
    "read_rows",
    "without_repeats",
]
