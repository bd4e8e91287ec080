"""Last stage: columns from one or more files, converted and repaired, as the series of a project."""
