"""Dated tables, read from planners' files as they are.

A file passes through five stages, a package each: `opening`, `parsing`, `locating`, `extracting` and `joining`. Start
reading at `tables.read_table`, which takes a file through the first four.
"""

from rulecurve.engine.readers.joining.combining import Combined, Pick, combine
from rulecurve.engine.readers.joining.gaps import FILL_METHODS
from rulecurve.engine.readers.joining.series import Needs, read_series, read_source
from rulecurve.engine.readers.questions import Choice, Question, naming_options, spell_options
from rulecurve.engine.readers.reading import Column, Reading
from rulecurve.engine.readers.roles import Excerpt, Role
from rulecurve.engine.readers.tables import first_look, read_table
from rulecurve.engine.schema.series import ReadOptions, Repairs

__all__ = [
    "FILL_METHODS",
    "Choice",
    "Column",
    "Combined",
    "Excerpt",
    "Needs",
    "Pick",
    "Question",
    "ReadOptions",
    "Reading",
    "Repairs",
    "Role",
    "combine",
    "first_look",
    "naming_options",
    "read_series",
    "read_source",
    "read_table",
    "spell_options",
]
