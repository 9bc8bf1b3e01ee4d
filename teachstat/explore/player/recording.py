"""The frames for all combinations of the recorded controls, or for as many as a budget allows."""

import math
import os
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import product

from teachstat.core.errors import DataError
from teachstat.explore.player.codec import Frame, pack

MAX_SAVED_BYTES = 120_000  # for a recording that is saved in a notebook
MAX_BYTES = 600_000
MAX_FRAMES = 2500
_MAX_NUMBERS = 1_500_000  # more would take too long to pack
_DEFAULT_SECONDS = 1.5  # leaves time to pack the recording and finish the cell within 2 s
_SECONDS_VARIABLES = ("TEACHSTAT_RECORDING_SECONDS", "TEACHSTAT_REEL_SECONDS")  # in priority order


def seconds_per_cell() -> float:
    """How long a notebook cell may spend on recording. An environment variable can set this."""
    for name in _SECONDS_VARIABLES:
        if name in os.environ:
            try:
                return float(os.environ[name])
            except ValueError:
                raise DataError(f"{name} must be a number, not {os.environ[name]!r}.") from None
    return _DEFAULT_SECONDS


class Recording:
    """A grid of frames that is refined one stop at a time, so it is usable whenever it is halted.

    Parameters
    ----------
    stops : mapping
        For each control, the values to record, in order of priority.
    make_frame : callable
        Takes a value for each control, and returns the frame.
    sequential : bool
        By default the controls gain stops at the same rate. If true, each control gets all its
        stops before the next one starts. Each control after the first then has either all its
        stops or only one, and its frames are shown only for exactly those values.
    max_frames : int
        The most frames to record, up to `MAX_FRAMES`.
    first_weight : float
        Once every control has two stops, the first one gains stops this many times as fast.
    """

    def __init__(
        self,
        stops: Mapping[str, Sequence[float]],
        make_frame: Callable[[Mapping[str, float]], Frame],
        sequential: bool = False,
        max_frames: float = math.inf,
        first_weight: float = 1,
    ) -> None:
        self.seconds_spent = 0.0
        self.is_complete = False
        self._stops, self._make_frame, self._sequential = stops, make_frame, sequential
        self._max_frames, self._first_weight = min(max_frames, MAX_FRAMES), first_weight
        self._exact_controls = list(stops)[1:] if sequential else []
        self._frames: dict[tuple[float, ...], Frame] = {}
        self._grids: list[list[int]] = []  # for each finished grid, each control's number of stops
        self._recorder = self._record_frames()

    def _record_frames(self) -> Iterator[None]:
        """Record the frames from coarse to fine, and yield after each one."""
        stops = list(self._stops.values())
        counts = [1] * len(stops)  # how many stops of each control are in the grid
        pending = [values[:1] for values in stops]  # record every combination of these next
        current, total_size = 0, 0  # `current` is the control that gained the last stop
        while True:
            for setting in product(*pending):
                frame = self._make_frame(dict(zip(self._stops, setting, strict=True)))
                self._frames[setting] = frame
                total_size += frame.size
                yield
            needs_all_stops = self._sequential and current > 0
            if not needs_all_stops or counts[current] == len(stops[current]):
                self._grids.append(counts.copy())

            following = self._next_control(counts)
            if following is None or total_size >= _MAX_NUMBERS:
                return

            # Add one stop to one control, and combine it with the stops of the others.
            current = following
            pending = [values[:count] for values, count in zip(stops, counts, strict=True)]
            pending[current] = [stops[current][counts[current]]]
            counts[current] += 1

    def _next_control(self, counts: Sequence[int]) -> int | None:
        """The control that gains the next stop, or None if the budget allows no more stops."""
        totals = [len(values) for values in self._stops.values()]

        def fits(i: int) -> bool:
            count = totals[i] if self._sequential and i > 0 else counts[i] + 1
            return math.prod(counts) // counts[i] * count <= self._max_frames

        def priority(i: int) -> tuple[bool, float]:
            return counts[i] > 1, counts[i] / (self._first_weight if i == 0 else 1)

        unfinished = [i for i, total in enumerate(totals) if counts[i] < total]
        candidates = unfinished[:1] if self._sequential else sorted(unfinished, key=priority)
        return next(filter(fits, candidates), None)

    @property
    def frame_count(self) -> int:
        """The number of frames that have been recorded."""
        return len(self._frames)

    def advance(self, seconds: float) -> None:
        """Record more frames, for about this many seconds."""
        start = time.perf_counter()
        for _ in self._recorder:
            if time.perf_counter() - start >= seconds:
                break
        else:
            self.is_complete = True
        self.seconds_spent += time.perf_counter() - start

    def covers(self, values: Mapping[str, float]) -> bool:
        """Whether the recording has a frame to show when the controls have these values."""
        counts = dict(zip(self._stops, self._grids[-1], strict=True)) if self._grids else {}
        return all(
            any(math.isclose(values[name], stop) for stop in self._stops[name][: counts.get(name)])
            for name in self._exact_controls
        )

    def pack(self, max_bytes: int = MAX_BYTES) -> bytes | None:
        """The finest grid that fits in `max_bytes`, or None if none with 2 or more frames fits."""
        fitted = self.fit(max_bytes)
        return fitted[1] if fitted else None

    def fit(self, max_bytes: float) -> tuple[dict[str, list[float]], bytes] | None:
        """The stops of the grid that `pack` chooses, and its bytes."""
        max_frames = math.inf
        for grid in reversed(self._grids[1:]):
            if math.prod(grid) > max_frames:
                continue
            counts = zip(self._stops.items(), grid, strict=True)
            stops = {name: sorted(values[:count]) for (name, values), count in counts}
            packed = self._pack_grid(stops)
            if len(packed) <= max_bytes:
                return stops, packed
            # Estimate how many frames will fit. A coarser grid needs more bytes for each frame.
            fraction = max(max_bytes, 0) / len(packed)
            if not self._sequential:
                fraction = (0.9 * fraction) ** 1.3
            max_frames = math.prod(grid) * fraction
        return None

    def _pack_grid(self, grid: Mapping[str, Sequence[float]]) -> bytes:
        # Reversed, so that the first control varies fastest and consecutive frames are similar.
        stops = list(grid.items())[::-1]
        settings = product(*(values for _, values in stops))
        frames = [self._frames[setting[::-1]] for setting in settings]
        return pack(frames, stops=stops, exactControls=self._exact_controls)
