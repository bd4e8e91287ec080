"""A package, so that its files can share a server that is stopped when they are done."""
