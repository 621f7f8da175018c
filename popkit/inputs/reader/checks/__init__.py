"""What is asked of a table before it is returned.

`subject` asks what it counts, `sizes` and `countries` in what unit, and `sums` whether its parts
add up. `table` holds the other checks, and those of several tables together.
"""
