"""Our own two methods: simple forecasts, with errors sized from many countries' past errors.

`totals.py` is the whole method for one series. By age, start with `outlook.py`, which has the
rules. `history.py` makes the series that they read, `surprises.py` tames their last years, and
`schedules.py` gives the patterns by single age. `errors.py` draws the errors, `by_age.py` joins
all these, and `cautions.py` doubts the result. `estimation.py` finds what `constants.csv` holds.
"""
