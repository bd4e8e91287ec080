"""The Celery worker, and how runs reach it."""

import rulecurve  # noqa: F401  (for a program that starts from this short name: see rulecurve/aliases.py)
