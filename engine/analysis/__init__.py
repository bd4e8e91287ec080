"""Questions about plans: how they perform, why, and whether they hold beyond the record."""
