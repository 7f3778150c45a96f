"""Protection histories of many samples at once."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mic_solver._common import Array, SolverError
from mic_solver._protection._cases import curve_table, make_cases
from mic_solver._protection._field import CondensedField, zones_at
from mic_solver._protection._full import (
    COARSE_BANDS,
    LARGE_ERROR,
    Knots,
    band_error,
    checked_request,
    follow_anodes,
)
from mic_solver._protection._history import require_fit
from mic_solver._protection._reduced import reduced_histories
from mic_solver._protection._structure import GEOMETRY, Monopile, require_known, violations

Mask = NDArray[np.bool_]

_SERIES = ("time", "potential", "charge", "anode_fraction")
_TOLERANCE = 0.75  # of 1 mV and of 1% in charge


@dataclass(frozen=True, kw_only=True, eq=False)
class ProtectionBatch:
    """The fields of ProtectionHistory for n samples. Short histories repeat their last knot."""

    time: Array  #: (n, K)
    potential: Array  #: (n, P, K)
    charge: Array  #: (n, P, K)
    anode_fraction: Array  #: (n, rings, K)
    ring_spent: Array  #: (n, rings)
    free_current: Array  #: (n, P)
    failed: Mask  #: (n,), impossible inputs or no convergence; every number of such a sample is NaN
    full_model: Mask  #: (n,), samples that the reduced model handed over to the full one
    warnings: tuple[str, ...]  #: why samples failed or are unreliable


def protection_batch(
    field: CondensedField,
    monopile: Monopile,
    samples: Mapping[str, ArrayLike],
    horizon: float,
    elevations: ArrayLike,
) -> ProtectionBatch:
    """Histories of `monopile` with the inputs named in `samples` varied; none of them may be in GEOMETRY."""
    require_fit(field, monopile)
    heights = checked_request(field, horizon, elevations)
    varied, n = _checked_samples(samples)
    values, failed, warnings = _screened(monopile, varied, n)
    first = np.broadcast_to(values["anodes_per_ring"], n)
    second = np.broadcast_to(values.get("retrofit_anodes_per_ring", first), n)
    change = np.broadcast_to(np.minimum(values["retrofit_time"], horizon), n)
    if first.any() or second.any():
        monopile.require_rings_fit()
    cases = make_cases(monopile, values, first, 0.0, change)
    knots, spent, full_model = _histories(field, monopile, cases, heights, warnings)
    if np.any(change < horizon):
        renewed = make_cases(monopile, values, np.where(change < horizon, second, 0), change, horizon)
        later, spent_later, full_later = _histories(field, monopile, renewed, heights, warnings)
        knots = _joined(knots, later, change, horizon)
        spent = np.where((change < horizon)[:, None], change[:, None] + spent_later, spent)
        full_model |= full_later
    diverged = np.isnan(knots["anode_fraction"][:, 0, [0, -1]]).any(axis=1) & ~failed
    if diverged.any():
        warnings.append(f"The protection model did not converge for {diverged.sum()} of {n} samples.")
    failed |= diverged
    results = {**knots, "ring_spent": spent, "free_current": cases["free"][:, zones_at(heights)]}
    for array in results.values():
        array[failed] = np.nan
    return ProtectionBatch(failed=failed, full_model=full_model, warnings=tuple(warnings), **results)


def _checked_samples(samples: Mapping[str, ArrayLike]) -> tuple[dict[str, Array], int]:
    require_known(samples)
    for name in samples:
        if name in GEOMETRY:
            raise ValueError(f"{name} cannot vary within a batch: each value needs its own condensed field")
        if name.endswith(".polarisation"):
            raise ValueError(f"{name} cannot vary within a batch; vary {name}_scale")
    varied = {name: np.asarray(values, dtype=float) for name, values in samples.items()}
    shapes = {values.shape for values in varied.values()} or {(1,)}
    if len(shapes) > 1 or len(min(shapes)) != 1:
        raise ValueError("samples must be one-dimensional arrays of the same length")
    return varied, min(shapes)[0]


def _screened(pile: Monopile, varied: dict[str, Array], n: int) -> tuple[dict[str, Any], Mask, list[str]]:
    """All inputs, with the pile's own standing in for those of impossible samples."""
    nominal = pile.values()
    failed, warnings = np.zeros(n, dtype=bool), []
    with np.errstate(invalid="ignore"):
        for name, broken, rule in violations(nominal | varied):
            if np.any(broken):
                failed |= broken
                warnings.append(f"{np.sum(broken)} of {n} samples failed because {name} must be {rule}.")
    if failed.any():
        varied = {name: np.where(failed, nominal.get(name, 0), values) for name, values in varied.items()}
    return nominal | varied, failed, warnings


def _histories(
    field: CondensedField, pile: Monopile, cases: np.ndarray, heights: Array, warnings: list[str]
) -> tuple[Knots, Array, Mask]:
    """The reduced model where it vouches for itself, and the full model elsewhere."""
    has_curve = any(zone.polarisation is not None for zone in pile.zones)
    knots, spent, trusted = reduced_histories(field, cases, heights, usable=not has_curve)
    curves, redone, coarse = curve_table(pile), {}, 0
    for sample in np.flatnonzero(~trusted):
        try:
            history, spent[sample] = follow_anodes(field, cases[sample], heights, curves, _TOLERANCE)
            redone[sample] = {name: history[name] for name in _SERIES}
            coarse += band_error(field, cases[sample], heights, history, spent[sample]) > LARGE_ERROR
        except SolverError:
            redone[sample] = {name: np.full(1, np.nan) for name in _SERIES}
    if coarse:
        warnings.append(f"{COARSE_BANDS} This affects {coarse} of {len(cases)} samples.")
    longest = max((len(history["time"]) for history in redone.values()), default=0)
    if longest > knots["time"].shape[1]:
        knots = {name: _padded(array, longest) for name, array in knots.items()}
    for sample, history in redone.items():
        for name in _SERIES:
            knots[name][sample] = _padded(history[name], knots["time"].shape[1])
    return knots, spent, ~trusted


def _padded(series: Array, length: int) -> Array:
    padded = np.empty((*series.shape[:-1], length))
    padded[..., : series.shape[-1]], padded[..., series.shape[-1] :] = series, series[..., -1:]
    return padded


def _joined(first: Knots, later: Knots, change: Array, horizon: float) -> Knots:
    """Histories before and after a retrofit, end to end."""
    ended = later["time"] >= later["time"][:, -1:]
    later["time"] = np.where(ended, horizon, np.minimum(later["time"] + change[:, None], horizon))
    later["charge"] += first["charge"][..., -1:]
    never = change >= horizon
    for name in _SERIES:
        later[name][never] = first[name][..., -1:][never]
    return {name: np.concatenate([first[name], later[name]], axis=-1) for name in _SERIES}
