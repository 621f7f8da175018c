"""What is asked of a table before it is returned.

`subject` asks what it counts, `sizes` and `countries` in what unit, `sums` whether its parts add
up, and `series` whether its years fit each other. `table` holds the other checks.
"""
