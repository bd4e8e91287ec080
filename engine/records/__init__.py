"""Records other than the whole real one: years held out for testing, and synthetic years."""
