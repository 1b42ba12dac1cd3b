"""When each part of an image reaches an endpoint."""

from dataclasses import dataclass

import cv2
import numpy as np

from fadelab.lifetime.gauge import TRACE_COVERAGE, WHOLE_PRINT, Gauge, Moment, moments
from fadelab.lifetime.palette import image_palette
from fadelab.lifetime.question import LifeQuestion
from fadelab.lifetime.timeline import first_crossing, wear_between
from fadelab.model.arrays import Array
from fadelab.optics.resample import sampled
from fadelab.parallel import parallel_map
from fadelab.progress import Progress, silent

MAP_PIXELS = 2_100_000
_CHUNK_COLOURS = 6000
_EDGE_STEP = 0.15
"""Loss of sharpness shows where the total ink changes by this much within one pixel."""


@dataclass(frozen=True, eq=False)
class FailureMap:
    """`times` (H, W) count from today in the profile's unit, and are infinite where nothing is reached.

    `limiting` (H, W) numbers the criterion that each pixel reaches first.
    """

    times: Array
    limiting: Array
    criteria: tuple[str, ...]


def failure_map(
    question: LifeQuestion, progress: Progress = silent, max_pixels: int = MAP_PIXELS
) -> FailureMap:
    """The expected course of the whole image. Paper stain shows on bare paper, and blur along edges."""
    assert question.scan is not None
    palette, colour_of = image_palette(sampled(question.scan, max_pixels), question.profile)
    gauge, timeline = Gauge(question.profile, palette, question.endpoints), question.timeline()
    nodes = timeline.nodes
    moment = moments(timeline.hazards, timeline.time(nodes))
    scouts = gauge.take(slice(None, None, 1 + len(gauge) // 200)).read(moment)
    local = np.array([name not in WHOLE_PRINT for name in gauge.criteria], bool)
    wear, limiting = np.full(len(gauge), np.inf), np.zeros(len(gauge), np.uint8)
    near = np.flatnonzero(scouts[..., local].max(axis=(1, 2), initial=0) > 0.7)
    first = int(near[0]) if near.size else len(nodes) - 1

    def solve(start: int) -> None:
        progress(start / len(gauge))
        rows = slice(start, start + _CHUNK_COLOURS)
        wear[rows], limiting[rows] = _march(gauge.take(rows), local, nodes, moment, first)

    if local.any():
        parallel_map(solve, range(0, len(gauge), _CHUNK_COLOURS))
    times = question.from_today(timeline.time(wear)).astype(np.float32)[colour_of]
    limits = limiting[colour_of]
    for k in np.flatnonzero(~local):
        time = question.from_today(timeline.time(first_crossing(nodes, scouts[:, :1, k])))[0]
        ink = palette.inks.sum(axis=1).astype(np.float32)[colour_of]
        if gauge.criteria[k] == "stain":
            shows = ink < 2 * TRACE_COVERAGE
        else:
            shows = cv2.morphologyEx(ink, cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8)) > _EDGE_STEP
        shows &= times > time
        times[shows], limits[shows] = time, k
    return FailureMap(times, limits, tuple(gauge.criteria))


def _march(gauge: Gauge, local: Array, nodes: Array, moment: Moment, first: int) -> tuple[Array, Array]:
    """Each colour's wear and criterion, stepping from node `first` and dropping the colours that have failed."""
    wear, limiting = np.full(len(gauge), np.inf), np.zeros(len(gauge), np.uint8)
    rows = np.arange(len(gauge))
    before = gauge.read(moment[first]) * local
    failed = (before >= 1).any(axis=1)
    if failed.any():  # sooner than any of the scouts suggested
        wears = first_crossing(nodes[: first + 1], gauge.take(failed).read(moment[: first + 1]) * local)
        wear[failed], limiting[failed] = wears.min(axis=1), wears.argmin(axis=1)
    for node in range(first + 1, len(nodes)):
        if failed.any():
            gauge, rows, before = gauge.take(~failed), rows[~failed], before[~failed]
        if not rows.size:
            break
        after = gauge.read(moment[node]) * local
        failed = (after >= 1).any(axis=1)
        wears = wear_between((nodes[node - 1], nodes[node]), (before[failed], after[failed]))
        wears[after[failed] < 1] = np.inf
        wear[rows[failed]], limiting[rows[failed]] = wears.min(axis=1), wears.argmin(axis=1)
        before = after
    return wear, limiting
