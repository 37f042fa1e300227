"""Detector `shape`: what stands on the floor, and has a class's height and outline."""

from __future__ import annotations

import math
from collections import deque
from typing import Any, Deque, Dict, List, Mapping, Optional, Sequence, Tuple

import numpy as np

from namo_core.values.geometry import Pose
from namo_core.values.grid import Mask
from namo_core.values.objects import MapObject, ObjectClass
from namo_core.values.sizes import largest, size_of, smallest
from namo_mapping.detectors.base import Doubt, Findings, Keep
from namo_mapping.detectors.cloud import (
    FINE,
    SHOULDER,
    SPACING,
    Cloud,
    height_slack,
    is_high_enough,
    is_in_full_view,
    is_low_enough,
)
from namo_mapping.detectors.known import find_known
from namo_mapping.detectors.rows import in_rows, is_one_piece
from namo_mapping.detectors.sizing import at_end_of_row, measured
from namo_mapping.detectors.verdict import SURE_WITHIN, Trial, is_open_above
from namo_mapping.fitting import Evidence, fit_all
from namo_mapping.rgbd.view import View
from namo_mapping.shapes import Floats, on_objects, shape_of
from namo_mapping.sightings import Seen, Sighting
from namo_mapping.tracking import overlap

_FITS_PER_FRAME, _FITS_PER_THING = 8, 4
_LEAST_POINTS = 12
_FURTHEST = 3.5
"""Beyond this many metres a real camera bends flat sides, however little noise its images show."""
_FRAMES_REFUSED = 30
"""A refusal holds for so many frames, so that the last, partial view of a thing does not undo it."""
_SQUARE = 0.05


class ByShape:
    def __init__(self, classes: Mapping[str, ObjectClass], reach: float) -> None:
        self._classes, self._reach = classes, min(reach, _FURTHEST)
        self._refused: Dict[str, Deque[Any]] = {name: deque(maxlen=_FRAMES_REFUSED) for name in classes}

    def look(self, view: View, known: Sequence[MapObject], keep: Keep) -> Findings:
        tallest = max((largest(kind).height for kind in self._classes.values()), default=0.0)
        reach = view.sharp_within(self._reach)
        points = view.standing(reach, tallest + height_slack(tallest, reach), SPACING)
        points = points[keep(points[:, :2])]
        searches = {name: _Search(_cloud(view, points, kind), kind) for name, kind in self._classes.items()}
        for search in searches.values():
            search.follow(known, reach)
        standing = [sighting.item for search in searches.values() for sighting in search.sightings]
        for name, search in searches.items():
            search.find_new(standing)
            self._refused[name].append(np.unique(_squares(np.concatenate(search.refused))))

        def sort(points: Floats, _: Tuple[Any, Any]) -> Tuple[Mask, Mask]:
            undecided = np.zeros(len(points), bool)
            for name, kind in self._classes.items():
                possible = is_low_enough(view, points, kind) & is_high_enough(view, points, kind)
                undecided |= possible & ~np.isin(_squares(points), np.concatenate(self._refused[name]))
            return is_in_full_view(view, points, tallest), undecided

        sightings = [sighting for search in searches.values() for sighting in search.sightings]
        absent = [item for search in searches.values() for item in search.absent]
        doubts = [doubt for search in searches.values() for doubt in search.doubts]
        reasons = {doubt.item.id: doubt.reason for doubt in doubts if doubt.item in absent}
        doubts = [each for each in doubts if not any(overlap(each.item, other.item) for other in sightings)]
        sightings.sort(key=lambda each: not each.item.id)
        return Findings(Seen(sightings, absent, 2, why_absent=reasons), doubts, sort)

    def evidence(self, view: View, kind: ObjectClass, reach: float) -> Evidence:
        return _close_up(view, kind, reach, FINE).evidence(kind.height, FINE)

    def refusal(self, view: View, item: MapObject, others: Sequence[MapObject]) -> str:
        reach = math.dist(view.camera[:2, 3], item.pose.point) + item.kind.extent + 1
        search = _Search(_close_up(view, item.kind, reach, SPACING), self._classes[item.kind.name])
        doubt = search.unmask(item, others)
        return doubt.reason if doubt else ""


def _cloud(view: View, points: Floats, kind: ObjectClass) -> Cloud:
    points = points[is_low_enough(view, points, kind)]
    return Cloud(view, points[is_high_enough(view, points, kind)], SHOULDER)


def _close_up(view: View, kind: ObjectClass, reach: float, spacing: float) -> Cloud:
    return _cloud(view, view.standing(reach, kind.height + height_slack(kind.height, reach), spacing), kind)


def _squares(points: Floats) -> Any:
    squares = np.floor(points[:, :2] / _SQUARE).astype(np.int64)
    return squares[:, 0] * 2**32 + squares[:, 1]


class _Search:
    """One class in one frame."""

    def __init__(self, cloud: Cloud, family: ObjectClass) -> None:
        self._cloud = self._left = cloud
        self._view, self._family = cloud.view, family
        self.sightings: List[Sighting] = []
        self.absent: List[MapObject] = []
        self.doubts: List[Doubt] = []
        self.refused: List[Floats] = [np.empty((0, 3))]

    def follow(self, known: Sequence[MapObject], reach: float) -> None:
        sightings, self.absent, self._left = find_known(self._cloud, self._family, known, reach)
        seen: Dict[str, MapObject] = {sighting.item.id: sighting.item for sighting in sightings}
        known = [seen.get(item.id, item) for item in known]
        for item in known:
            is_near = math.dist(item.pose.point, self._view.camera[:2, 3]) < SURE_WITHIN
            if is_near and item.kind.name == self._family.name and item not in self.absent:
                doubt = self.unmask(item, known) if item.id in seen else Trial(self._cloud, item).taller()
                if doubt:
                    self.absent.append(item)
                    self.doubts.append(doubt)
        self.sightings = [sighting for sighting in sightings if sighting.item not in self.absent]

    def unmask(self, item: MapObject, known: Sequence[MapObject]) -> Optional[Doubt]:
        """What a near view has against an object. More of the same height beside it may be its twin."""
        others = [other for other in known if other.id != item.id]
        if Trial(self._cloud, item, others).size() is None:
            return None
        points = self._cloud.points[:, :2]
        near = np.hypot(*(points - item.pose.point).T) < 4 * item.kind.extent
        things = self._cloud.only(near & ~on_objects(points, [item, *others], 0.03)).clusters(
            _LEAST_POINTS, whole=False
        )
        twins = [twin for thing in things[:2] for twin in self._fits(thing, 1) if not overlap(twin, item)]
        twins = [twin for twin in twins if not is_one_piece(self._cloud, item, twin)]
        trials = {twin: Trial(self._cloud, twin, known) for twin in twins}
        twins = [
            twin
            for twin, trial in trials.items()
            if not trial.size() and (trial.ends() or not trial.extent())
        ]
        return Trial(self._cloud, item, [*others, *twins]).size()

    def find_new(self, standing: Sequence[MapObject]) -> None:
        things = self._left.only(~on_objects(self._left.points[:, :2], standing)).clusters(_LEAST_POINTS)
        fits: List[Tuple[Cloud, List[MapObject]]] = []
        left = _FITS_PER_FRAME
        for thing in things:
            doubt = self._at_a_glance(thing)
            if doubt is None and left > 0:
                items = self._fits(thing, min(left, _FITS_PER_THING))
                left -= max(len(items), 1)
                fits.append((thing, items))
                if not items:
                    is_near = self._view.away(thing.points).max() < SURE_WITHIN
                    doubt = Doubt(self._at(thing), "its outline does not fit", bool(is_near))
            if doubt:
                self._refuse(thing, [doubt])
        proposed = [item for _, items in fits for item in items]
        doubts = [self._judge(item, [*standing, *proposed]) for item in proposed]
        doubts = in_rows(self._cloud, proposed, doubts, standing)
        for thing, items in fits:
            own = [doubts[proposed.index(item)] for item in items]
            tolerance = float(np.median(self._view.tolerance(thing.points)))
            self.sightings += [Sighting(item, tolerance) for item, doubt in zip(items, own) if doubt is None]
            self._refuse(thing, own)
        # A side that is seen at a slant falls apart into pieces, none of which fits by itself.
        possible = [item for item, doubt in zip(proposed, doubts) if not (doubt and doubt.final)]
        self.refused = [points[~on_objects(points[:, :2], possible, _SQUARE)] for points in self.refused]

    def _refuse(self, thing: Cloud, doubts: Sequence[Optional[Doubt]]) -> None:
        self.doubts += filter(None, doubts)
        if doubts and all(doubts) and any(doubt and doubt.final for doubt in doubts):
            self.refused.append(thing.points)

    def _at_a_glance(self, thing: Cloud) -> Optional[Doubt]:
        """What needs no fit."""
        view, flat, top = self._view, thing.points[:, :2], thing.top
        lowest, longest = smallest(self._family).height, math.hypot(*size_of(largest(self._family))[:2])
        slack, span = height_slack(lowest, view.away(flat).min()), math.hypot(*np.ptp(flat, axis=0))
        if not is_open_above(view, flat, max(top, lowest)):
            return Doubt(self._at(thing), "its top is not in sight", final=span > 3 * longest)
        if top < lowest - slack:
            is_top = (view.sees_past(flat, top + slack / 2)).mean() > 0.5
            return Doubt(self._at(thing), f"it is {top:.2f} m high", final=bool(is_top))
        return None

    def _fits(self, thing: Cloud, attempts: int) -> List[MapObject]:
        family = self._family
        if family.ranges:
            return [measured(thing, family)]
        evidence = thing.evidence(min(thing.top, family.height))
        items: List[MapObject] = []
        shape = shape_of(family.outline)
        is_row = np.ptp(evidence.points, axis=0).max() > shape.diameter + 0.05
        for fit in fit_all(shape, evidence, attempts, from_ends=bool(is_row)):
            item = MapObject("", family, fit.pose)
            item = at_end_of_row(item, thing) if is_row else item
            if not any(overlap(item, other) for other in items):
                items.append(item)
        return items

    def _judge(self, item: MapObject, near: Sequence[MapObject]) -> Optional[Doubt]:
        trial = Trial(
            self._cloud, item, [other for other in near if other is not item and not overlap(item, other)]
        )
        return trial.as_new(is_measured=self._family.ranges is not None)

    def _at(self, thing: Cloud) -> MapObject:
        """Something to draw, where there is no fit."""
        return MapObject("", self._family, Pose(*thing.points[:, :2].mean(axis=0).tolist()))
