"""Dated tables, read from planners' files as they are.

Bytes become grids of cells (`delimited`, `workbooks`). `tables` finds in each grid the lists (`timelines`, `parts`,
`blocks`, `lists`) or matrices (`periods`, `matrices`, `unfolding`) and gives their columns. `combining` and `series`
make a project's series of those.
"""

from engine.readers.combining import Combined, Pick, combine
from engine.readers.gaps import FILL_METHODS
from engine.readers.questions import Choice, Question, naming_options, spell_options
from engine.readers.reading import Column, Reading
from engine.readers.series import read_series, read_source
from engine.readers.tables import read_table
from engine.schema.series import ReadOptions, Repairs

__all__ = [
    "FILL_METHODS",
    "Choice",
    "Column",
    "Combined",
    "Pick",
    "Question",
    "ReadOptions",
    "Reading",
    "Repairs",
    "combine",
    "naming_options",
    "read_series",
    "read_source",
    "read_table",
    "spell_options",
]
