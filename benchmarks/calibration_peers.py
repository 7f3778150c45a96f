"""Effective samples a second beside plain emcee, on the same surrogate, priors and synthetic depths.

emcee has its default move, 64 walkers that start in a small ball at the truth, and a vectorised likelihood.
Both times include the burn-in, and both count the parameter that mixes worst.
"""

import time

import emcee
import numpy as np
from surrogate_peers import depth_surrogate

import mic_uq
from mic_solver import Parameters
from mic_solver._parameters import front_speed_of

NOISE, WALKERS, BLOCK, MOST_STEPS = 0.05, 64, 5000, 40_000


def plain_emcee(model, priors, observed) -> tuple[float, int, float]:
    """Effective samples, steps, and the chain's length in autocorrelation times; its manual asks for 50."""

    def log_probability(points):
        values = dict(zip(priors, points.T, strict=True))
        total = sum(prior.logpdf(values[name]) for name, prior in priors.items())
        if (inside := np.isfinite(total)).any():
            misses = np.log(model({name: x[inside] for name, x in values.items()}) / observed)
            total[inside] -= 0.5 * np.square(misses / NOISE).sum(axis=1)
        return total

    centre = np.array([prior.median for prior in priors.values()])
    start = centre * np.random.default_rng(1).lognormal(0, 1e-3, (WALKERS, len(priors)))
    sampler = emcee.EnsembleSampler(WALKERS, len(priors), log_probability, vectorize=True)
    state = emcee.State(start, random_state=np.random.RandomState(1).get_state())
    while True:
        state = sampler.run_mcmc(state, BLOCK, skip_initial_state_check=True)
        steps, tau = sampler.iteration, sampler.get_autocorr_time(tol=0).max()
        if steps >= 50 * tau or steps >= MOST_STEPS:
            return WALKERS * (steps - 2 * tau) / tau, steps, steps / tau


if __name__ == "__main__":
    model, priors = depth_surrogate()
    truth = model({name: prior.median for name, prior in priors.items()})[0]
    observed = truth * np.random.default_rng(1).lognormal(0, NOISE, len(truth))
    ridge = mic_uq.Ridge("L0", lambda values: front_speed_of(vars(Parameters()) | values))
    options = {"noise": NOISE, "log": True, "ridge": ridge}
    mic_uq.calibrate(model, priors, observed, max_steps=20, **options)  # imports

    start = time.perf_counter()
    ess = min(mic_uq.calibrate(model, priors, observed, **options).ess.values())
    ours = ess / (took := time.perf_counter() - start)
    print(f"Calibration, mic-uq: {ess:.0f} effective samples in {took:.1f} s, {ours:.0f} a second")
    start = time.perf_counter()
    ess, steps, length = plain_emcee(model, priors, observed)
    theirs = ess / (took := time.perf_counter() - start)
    print(
        f"Plain emcee: {ess:.0f} in {took:.1f} s ({steps} steps, {length:.0f} autocorrelation times), "
        f"{theirs:.0f} a second; mic-uq gives {ours / theirs:.1f}× as many"
    )
