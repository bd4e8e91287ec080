"""The Celery worker, and how runs reach it."""
