"""The water: files, simulators, optimisers and analyses. Nothing here knows of a browser, a queue or a database."""

import rulecurve  # noqa: F401  (for a program that starts from this short name: see rulecurve/aliases.py)

__version__ = "1.1.0"
