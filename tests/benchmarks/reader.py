"""The reader on ever larger files in the UN's bulk format: `python tests/benchmarks/reader.py`."""

import logging
import resource
import tempfile
import time
from pathlib import Path

import numpy as np

import popkit as pk

if __name__ == "__main__":
    logging.disable()
    rng = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "WPP2024_simulated.csv")
        for places in (50, 100, 500):
            with file.open("w") as out:
                print(
                    "LocID,Location,VarID,Variant,Time,AgeGrp,PopMale,PopFemale,PopTotal", file=out
                )
                for place, year in np.ndindex(places, 74):
                    for age, (m, f) in enumerate(rng.uniform(0, 900, (101, 2))):
                        row = f"{place},Place {place},2,Medium,{1950 + year},{age}"
                        print(f"{row},{m:.3f},{f:.3f},{m + f:.3f}", file=out)
            for place in ("Place 7", None):
                began = time.perf_counter()
                rows = len(pk.read(file, place))
                peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
                print(
                    f"{file.stat().st_size / 1e6:.0f} MB, {rows:,} values: "
                    f"{time.perf_counter() - began:.0f} s, peak {peak:.1f} GB"
                )
