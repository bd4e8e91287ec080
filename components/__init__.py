"""Figures, tables and forms, as functions from data to Dash components."""
