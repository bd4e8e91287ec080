"""Making and changing a project: templates to start from, edits to its parts, and taking in series."""
