"""One module a page: its layout and thin callbacks."""

import rulecurve  # noqa: F401  (for a program that starts from this short name: see rulecurve/aliases.py)
