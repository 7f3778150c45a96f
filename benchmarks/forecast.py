"""For each soil, hides the last date and forecasts it, beside least squares.

Usage: python benchmarks/forecast.py buried-pipe-loss.csv
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from _timing import SCRATCH, calibrated
from scipy import stats

MICRONS_PER_OZ_FT2 = 38.87
STUDY = """
[uncertain]
L0 = {{ dist = "loguniform", low = 1e-15, high = 1e-11 }}
[calibration]
data = '{path}'
units = {{ time = "yr" }}
where = {{ soil = {soil}, "exposure time" = {dates} }}
predict = ["{last} yr"]
"""


def power_law(time: np.ndarray, depth: np.ndarray, last: float) -> np.ndarray:
    """The 5%, 50% and 95% points of a straight line's prediction in logarithms."""
    x, y = np.log(time), np.log(depth)
    line = np.polynomial.Polynomial.fit(x, y, 1)
    variance = np.square(y - line(x)).sum() / (len(x) - 2)
    leverage = 1 + 1 / len(x) + (np.log(last) - x.mean()) ** 2 / np.square(x - x.mean()).sum()
    return np.exp(
        line(np.log(last)) + stats.t.ppf([0.05, 0.5, 0.95], len(x) - 2) * np.sqrt(variance * leverage)
    )


def main(path: Path) -> None:
    scores: dict[str, list] = {"mic-uq": [], "least-squares power law": []}
    SCRATCH.mkdir(parents=True, exist_ok=True)
    for soil, rows in pd.read_csv(path).groupby("soil"):
        time, depth = rows["exposure time"].to_numpy(), rows["Loss Oz/ft2"].to_numpy() * MICRONS_PER_OZ_FT2
        seen, study = time < time.max(), SCRATCH / "soil.toml"
        study.write_text(
            STUDY.format(
                path=path.resolve(), soil=soil, dates=np.unique(time[seen]).tolist(), last=time.max()
            )
        )
        fit = calibrated(study, SCRATCH / "soil")
        ours = np.array([fit["prediction"][name][0] for name in ("q05_um", "median_um", "q95_um")])
        for name, (low, middle, high) in zip(
            scores, (ours, power_law(time[seen], depth[seen], time.max())), strict=True
        ):
            scores[name] += [
                (abs(np.log(middle / x)), low <= x <= high, np.log(high / low)) for x in depth[~seen]
            ]
        print(
            f"soil {soil}: forecast {ours.round()} µm, hidden {depth[~seen].round()}, converged "
            f"{fit['converged']}",
            flush=True,
        )
    for name, table in scores.items():
        error, covered, width = np.transpose(table)
        print(
            f"{name}: median |ln error| {np.median(error):.3f}, 90% intervals cover {covered.mean():.0%} of "
            f"{len(error)}, median ln width {np.median(width):.2f}"
        )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
