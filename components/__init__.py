"""Figures, tables and forms, as functions from data to Dash components."""

import rulecurve  # noqa: F401  (for a program that starts from this short name: see rulecurve/aliases.py)
