"""The bookkeeping of a population by age and sex, on which the other methods stand.

Start with `life_table.py`, then `projection.py`. `vital_rates.py` completes a population's past.
Every forecast is a `centre.py` with errors around it, run through `simulation.py`, and
`sample_paths.py` puts questions to the result.
"""
