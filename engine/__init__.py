"""The water: files, simulators, optimisers and analyses. Nothing here knows of a browser, a queue or a database."""

__version__ = "1.0.0"
