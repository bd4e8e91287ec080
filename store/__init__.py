"""Projects, plans and runs in a database."""
