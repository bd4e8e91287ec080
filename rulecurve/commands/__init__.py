"""One module a command, each with a function named `command`.

All are imported to build the help, so each imports the heavy parts that it needs inside that function.
"""
