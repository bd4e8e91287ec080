"""Plotly figures, as plain dictionaries: `graph_objects` would spend longer checking them than a simulation takes.

For the CSV export, a trace that draws transformed values carries the true ones in `customdata`, one that draws
positions carries their names in `hovertext`, and one that is only decoration has `meta: "decor"`. A layout's
`meta.quantity` heads the values.
"""
