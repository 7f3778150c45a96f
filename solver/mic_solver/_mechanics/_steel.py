"""The mechanical properties of the metal."""

from dataclasses import dataclass

from .._common import require_positive


@dataclass(frozen=True, kw_only=True)
class Steel:
    """Isotropic elasticity and the flow stress σ_y(1 + ε^p/ε_y)^n, in SI. The defaults are S355."""

    youngs_modulus: float = 210e9
    poisson_ratio: float = 0.3
    yield_stress: float = 355e6
    hardening_exponent: float = 0.1

    def __post_init__(self) -> None:
        require_positive(self, "youngs_modulus", "yield_stress")
        if not 0 <= self.poisson_ratio < 0.5:
            raise ValueError(f"poisson_ratio must be from 0 to under 0.5, not {self.poisson_ratio:g}")
        if not 0 <= self.hardening_exponent <= 1:
            raise ValueError(f"hardening_exponent must be from 0 to 1, not {self.hardening_exponent:g}")
        if self.yield_strain > 0.05:
            raise ValueError(
                f"yield_stress over youngs_modulus is {self.yield_strain:g}, which is no small strain; "
                "both are in Pa"
            )

    @property
    def yield_strain(self) -> float:
        return self.yield_stress / self.youngs_modulus
