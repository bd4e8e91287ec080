"""Turning plain Python arithmetic into vector machine code. Nothing here knows of water.

Rules are written over the few `operations`. Given arrays, they compute at once. Given `symbols`, they compute nothing,
and a `recorder` notes what they would do, as a `program`. That is then cleared of unused work (`pruning`), written as
LLVM's assembly language (`emitting`), compiled (`machine_code`) and run (`running`), with one candidate in each lane of
the processor's vector registers. docs/native.md follows one line of a rule all the way.

`compiling` is apart from all this: it sets up Numba, for loops that are the same for every system.
"""
