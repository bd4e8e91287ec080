"""Results in words. Analyses find facts; every sentence that is made of them is here, for pages, reports and commands.

Nothing is decided here, and no logic reads what comes out. The shapes of results are imported for type checkers only,
since those who fill them in import this package.
"""
