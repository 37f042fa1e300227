"""Splits a snapshot's cells into smaller ones, and joins them again."""

from __future__ import annotations

from dataclasses import replace
from typing import Optional, Tuple

import numpy as np

from namo_core.values.extent import MAX_GROWN_CELLS, regridded
from namo_core.values.geometry import Point
from namo_core.values.grid import Layer, Occupancy
from namo_core.values.snapshot import Snapshot

_FACTORS = (2, 4)
"""Into how many parts the side of a mapped cell can be split, in the order in which they are tried."""


def further_factors(snapshot: Snapshot) -> Tuple[int, ...]:
    """Return the factors by which a snapshot's cells can still be split, within the limit on a map's cells."""
    factors = (factor // snapshot.subdivision for factor in _FACTORS if factor > snapshot.subdivision)
    return tuple(factor for factor in factors if snapshot.occupancy.size * factor**2 <= MAX_GROWN_CELLS)


def subdivided(snapshot: Snapshot, factor: int, occupancy: Optional[Occupancy] = None) -> Snapshot:
    """Return a snapshot in which each cell is split into `factor` by `factor` cells of the same value.

    Pass the `occupancy` of an earlier result if the map has not changed since.
    """
    old, stale = snapshot.grid, snapshot.stale
    grid, parts = old.subdivided(factor), np.argwhere(np.ones((factor, factor)))
    unconfirmed = grid.centers(factor * old.cells(snapshot.unconfirmed)[:, None] + parts)
    return replace(
        snapshot,
        grid=grid,
        occupancy=regridded(snapshot.occupancy, old, grid) if occupancy is None else occupancy,
        stale=None if stale is None else regridded(stale, old, grid),
        unconfirmed=tuple(map(Point._make, unconfirmed.tolist())),
        subdivision=snapshot.subdivision * factor,
    )


def undivided(snapshot: Snapshot) -> Snapshot:
    """Return a snapshot on the cells in which it was mapped. A cell is occupied if any of its parts is."""
    factor, fine, stale = snapshot.subdivision, snapshot.grid, snapshot.stale
    if factor == 1:
        return snapshot
    grid = replace(
        fine, resolution=fine.resolution * factor, rows=fine.rows // factor, cols=fine.cols // factor
    )
    unconfirmed = grid.centers(np.unique(grid.cells(snapshot.unconfirmed), axis=0))
    return replace(
        snapshot,
        grid=grid,
        occupancy=highest_of_parts(snapshot.occupancy, factor),
        stale=None if stale is None else highest_of_parts(stale, factor),
        unconfirmed=tuple(map(Point._make, unconfirmed.tolist())),
        subdivision=1,
    )


def highest_of_parts(values: Layer, factor: int) -> Layer:
    """Return the highest value in each block of `factor` by `factor` cells."""
    rows = values.reshape(-1, factor, values.shape[1]).max(axis=1)
    return np.asarray(np.maximum.reduce([rows[:, offset::factor] for offset in range(factor)]))
