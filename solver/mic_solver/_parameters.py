"""Model parameters, in the symbols of Kovacevic and Martínez-Pañeda, and what follows from them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ._common import Array, require_positive
from ._wave import wave_speed

_MARINE = {"c0": 28.0, "Km": 0.2, "b": 1.2e-7, "c_b": 5.0}
PRESETS: dict[str, dict[str, float]] = {
    "freshwater": {},
    "marine-submerged": {**_MARINE, "N": 1e11, "D_l": 9e-10},
    "marine-buried": {**_MARINE, "N": 5e11, "D_l": 5e-10},
}


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """One steel, one strain of bacteria and one environment, in SI. Defaults are the paper's Table 1."""

    L0: float = 2.10e-12  # stress-free mobility, m³/(J·s)
    N: float = 6e10  # cell density, 1/m³
    Psi: float = 3e-10  # energy stored in a cell, J
    Km: float = 4e-3  # Monod half-velocity coefficient, mol/m³
    Y: float = 4.1e-2  # true yield, kg/mol
    b: float = 1e-8  # decay coefficient, 1/s
    q: float = 2.08e-4  # maximum utilisation rate, mol/(kg·s)
    c_b: float = 1e-3  # biofilm density, kg/m³
    c0: float = 0.5  # bulk sulfate, mol/m³
    D_l: float = 7.69e-10  # sulfate diffusivity in the electrolyte, m²/s
    Gamma: float = 2.10  # interfacial energy, J/m²
    ell: float = 10e-6  # interface thickness, m
    T: float = 293.15  # temperature, K
    V_m: float = 6.93e-6  # molar volume of the metal, m³/mol

    def __post_init__(self) -> None:
        require_positive(self, "Km", "b", "D_l", "Gamma", "ell", "T", "V_m")
        require_positive(self, "L0", "N", "Psi", "Y", "q", "c_b", "c0", zero_allowed=True)

    @classmethod
    def preset(cls, name: str, **changes: float) -> "Parameters":
        """``freshwater`` (Table 1), ``marine-submerged`` or ``marine-buried`` (section 4.1)."""
        if name not in PRESETS:
            raise ValueError(f"unknown preset {name!r}; choose one of {', '.join(PRESETS)}")
        return cls(**{**PRESETS[name], **changes})

    @property
    def omega(self) -> float:
        """Height of the double well, J/m³."""
        return 0.75 * self.Gamma / self.ell

    @property
    def S_min(self) -> float:
        """Least sulfate that sustains the bacteria, mol/m³; infinite where they cannot live (Y·q ≤ b)."""
        growth = self.Y * self.q - self.b
        return self.Km * self.b / growth if growth > 0 else np.inf

    @property
    def tau(self) -> float:
        """Diffusion time over interface time."""
        return self.ell**2 / self.D_l * self.L0 * self.omega

    @property
    def Da(self) -> float:
        """Damköhler number: diffusion time over reaction time."""
        return self.ell**2 / self.D_l * self.q * self.c_b / self.S_min

    @property
    def Lambda(self) -> float:
        """Energy of the cells over the height of the double well."""
        return self.N * self.Psi / self.omega

    @property
    def drive(self) -> float:
        """Δ = Λ(c0/S_min − ½), or zero where the bacteria starve or cannot live."""
        return float(drive_of(vars(self)))

    @property
    def front_speed(self) -> float:
        """Speed of a flat, stress-free front while sulfate is plentiful, m/s."""
        return float(front_speed_of(vars(self)))

    def with_front_speed(self, speed: float, rule: Literal["wave", "paper"] = "wave") -> "Parameters":
        """A copy whose L0 moves a flat front at ``speed`` (m/s).

        ``rule="paper"`` takes V = 1.5Δ, the paper's β. Its front is slower than asked for once Δ > 1.
        """
        if rule not in ("wave", "paper"):
            raise ValueError(f"rule must be 'wave' or 'paper', not {rule!r}")
        if self.drive == 0:
            raise ValueError("no L0 moves this front: the bacteria starve (c0 ≤ S_min) or die (Y·q ≤ b)")
        wave = 1.5 * self.drive if rule == "paper" else float(wave_speed(self.drive))
        return replace(self, L0=speed / (self.omega * self.ell * wave))


def drive_of(values: Mapping[str, Any]) -> Array:
    """``Parameters.drive`` for arrays of parameters, given by name."""
    N, Psi, Km, Y, b, q, c0, Gamma, ell = (
        values[name] for name in ("N", "Psi", "Km", "Y", "b", "q", "c0", "Gamma", "ell")
    )
    abundance = c0 * (Y * q - b) / (Km * b)
    return np.where(abundance > 1, N * Psi * ell / (0.75 * Gamma) * (abundance - 0.5), 0.0)


def front_speed_of(values: Mapping[str, ArrayLike]) -> Array:
    """``Parameters.front_speed`` for arrays of parameters, given by name."""
    return front_speed_at(values, drive_of(values))


def front_speed_at(values: Mapping[str, ArrayLike], drive: ArrayLike) -> Array:
    return 0.75 * np.multiply(values["L0"], values["Gamma"]) * wave_speed(drive)
