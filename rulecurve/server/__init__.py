"""Serving the dashboard: the web server, its guard, and the worker beside it."""
