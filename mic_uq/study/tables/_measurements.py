"""Depths or mass losses against time."""

import csv
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..._errors import InputError
from .._units import conversion
from ._options import TableOptions
from ._text import decode_text


@dataclass(frozen=True)
class Measurements:
    time: np.ndarray
    depth: np.ndarray
    below_limit: np.ndarray
    specimen: np.ndarray
    notes: tuple[str, ...] = ()
    synthetic: bool = False


def read_measurements(
    path: str | Path, options: TableOptions, *, area: float | None = None, density: float = 7850.0
) -> Measurements:
    """Read a comma-separated table with the columns "time (unit)", "depth (unit)" and "specimen"."""
    lines = decode_text(path, options.encoding).splitlines()
    rows = list(csv.DictReader(line for line in lines if line.strip() and not line.startswith("#")))

    def column(role: str, unit: str) -> np.ndarray:
        for header in rows[0] if rows else ():
            if match := re.fullmatch(rf"{role} \((.*)\)", header):
                return np.array([float(row[header]) for row in rows]) * conversion(match[1], unit)[0]
        raise InputError(f"{path}: no {role} column; name one like '{role} ({unit})'")

    specimen = np.array([row.get("specimen", "") for row in rows])
    synthetic = any("synthetic" in line.lower() for line in lines if line.startswith("#"))
    exact = np.zeros(len(rows), bool)
    return Measurements(column("time", "s"), column("depth", "m"), exact, specimen, (), synthetic)
