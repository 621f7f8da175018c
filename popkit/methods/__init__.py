"""The mathematics, by concept: no files, no charts, no notebooks."""
