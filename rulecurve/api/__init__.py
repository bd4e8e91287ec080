"""The Python interface, which `import rulecurve as rc` offers and the commands use. docs/python.md is its manual.

Nothing here imports pandas, Plotly, SciPy or Numba until it is needed, so that the commands start quickly.
"""
