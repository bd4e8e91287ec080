"""Third stage: where the tables of a grid are, and which cells date them and name their columns."""
