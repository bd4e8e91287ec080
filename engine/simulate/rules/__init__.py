"""The rules of one time step, written once. docs/model.md gives them in words; start reading at `step`.

Both engines run this code: `reference` on NumPy arrays, and `kernel` on symbols, to compile it. So it keeps to the
operations of `rulecurve.engine.native.operations`, and takes every number from `Givens`, never from the project: a
number written into the code would mean compiling again after each edit.
"""
