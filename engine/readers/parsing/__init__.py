"""Second stage: from single cells to numbers, dates, units and known words."""
