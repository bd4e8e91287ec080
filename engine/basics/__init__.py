"""What every other part of the engine builds on: arrays, dates, units, series, errors, size limits and wording."""
