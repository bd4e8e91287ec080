"""Dated tables, read from files."""

from engine.readers.series import read_series

__all__ = ["read_series"]
