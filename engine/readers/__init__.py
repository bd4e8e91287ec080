"""Dated tables, read from planners' files as they are.

A file passes through five stages, a package each: `opening`, `parsing`, `locating`, `extracting` and `joining`. Start
reading at `tables.read_table`, which takes a file through the first four.
"""

from engine.readers.joining.combining import Combined, Pick, combine
from engine.readers.joining.gaps import FILL_METHODS
from engine.readers.joining.series import read_series, read_source
from engine.readers.questions import Choice, Question, naming_options, spell_options
from engine.readers.reading import Column, Reading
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
