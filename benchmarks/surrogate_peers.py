"""The depth surrogate beside OpenTURNS' and SMT's kriging, trained on the same 256 runs.

The peers get scaled logarithms of inputs and depths, a linear trend, a Matérn 5/2 kernel, and a model of
their own for each time.
"""

import time
from collections.abc import Callable

import numpy as np
from _timing import ROOT, SCRATCH, quiet, seconds

import mic_uq
from mic_solver import Parameters, simulate_coupon

TIMES = np.array([15, 70, 150]) * 86400.0
Predictor = Callable[[np.ndarray], np.ndarray]


def depth_surrogate() -> tuple[mic_uq.DepthSurrogate, dict[str, mic_uq.Distribution]]:
    quiet()
    mic_uq.run_study(ROOT / "studies" / "coupon-sensitivity.toml", SCRATCH / "depth", stage="train")
    surrogate = mic_uq.DepthSurrogate.load(SCRATCH / "depth" / "surrogates" / "depth.npz")
    return surrogate, {name: mic_uq.LogUniform(*ends) for name, ends in surrogate.ranges.items()}


def solver(row: dict[str, float]) -> np.ndarray:
    return simulate_coupon(Parameters(**row), TIMES, electrolyte=0.02, boundary="closed").depth


def openturns_kriging(x: np.ndarray, y: np.ndarray) -> Predictor:
    import openturns as ot

    ot.Log.Show(ot.Log.NONE)
    size = x.shape[1]
    kernel, trend = ot.MaternModel([1.0] * size, 2.5), ot.LinearBasisFactory(size).build()
    fitter = ot.GaussianProcessFitter(x, y[:, None], kernel, trend)
    fitter.setOptimizationBounds(ot.Interval([0.03] * size, [100.0] * size))
    fitter.run()
    regression = ot.GaussianProcessRegression(fitter.getResult())
    regression.run()
    model = regression.getResult().getMetaModel()
    return lambda points: np.ravel(model(points))


def smt_kriging(x: np.ndarray, y: np.ndarray) -> Predictor:
    from smt.surrogate_models import KRG

    model = KRG(poly="linear", corr="matern52", theta0=[1e-2], n_start=3, print_global=False)
    model.set_training_values(x, y)
    model.train()
    return lambda points: model.predict_values(points).ravel()


if __name__ == "__main__":
    surrogate, inputs = depth_surrogate()
    surrogate, model = surrogate.at(TIMES), mic_uq.ParallelModel(solver, version="1", batch=64)
    training, fresh = mic_uq.sample(inputs, 256), mic_uq.sample(inputs, 1000, method="random", seed=99)
    depths, actual = model(training), model(fresh)

    def scaled(values: dict[str, np.ndarray]) -> np.ndarray:
        return np.column_stack([inputs[name].cdf(column) for name, column in values.items()])

    def scores(predict: Callable[[], np.ndarray]) -> tuple[float, float]:
        return np.quantile(np.abs(predict() / actual - 1), 0.95), seconds(predict)

    band = surrogate.predict(fresh)
    our_error, our_time = scores(lambda: surrogate(fresh))
    print(
        f"Depth surrogate, mic-uq: error {our_error:.3%} (95th percentile) and {our_time * 1e3:.1f} ms for "
        f"1000 runs; its intervals cover {np.mean((band.low <= actual) & (actual <= band.high)):.1%} at a "
        f"median half-width of {np.median((band.high - band.low) / 2 / actual):.3%}"
    )
    for name, fit in (("OpenTURNS", openturns_kriging), ("SMT", smt_kriging)):
        start = time.perf_counter()
        models, points = [fit(scaled(training), np.log(column)) for column in depths.T], scaled(fresh)
        trained = time.perf_counter() - start
        error, took = scores(lambda own=models, x=points: np.exp(np.column_stack([m(x) for m in own])))
        print(
            f"{name}: error {error:.3%} ({error / our_error:.1f}× ours) and {took * 1e3:.1f} ms "
            f"({took / our_time:.1f}× ours), after {trained:.0f} s of training"
        )
