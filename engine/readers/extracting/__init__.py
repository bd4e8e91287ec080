"""Fourth stage: from a located table to dated columns of numbers."""
