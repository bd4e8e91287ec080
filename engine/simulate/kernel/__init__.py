"""The compiled engine: `recording` runs the rules on symbols, and `driver` runs the machine code that results."""
