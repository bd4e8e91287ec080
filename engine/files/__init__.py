"""Projects and plans on their way to and from files."""
