"""Intervals around a projection that somebody else has published.

Start with `model.py`. `implied_rates.py` finds rates that lead to the published figures, and
`start.py` has the error at the jump-off, whose constants `estimation.py` finds. `variants.py` gives
the chance that a high and a low variant hold.
"""
