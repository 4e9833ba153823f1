"""A compile's progress, and the line that shows it."""

import contextlib
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TextIO


@dataclass(frozen=True)
class Progress:
    """Where a compile stands.

    Attributes:
        attempt: The try, from 1. Each has a new seed or a new duration.
        stage: ``seed``, ``riga``, ``resample``, ``refine``, ``quantise`` or ``verify``.
        step: The step within the stage.
        infidelity: The figure in that stage's own model.
    """

    attempt: int
    stage: str
    step: int
    infidelity: float

    def __str__(self) -> str:
        place = f"try {self.attempt}, {self.stage}, step {self.step}"
        return f"{place}: infidelity {self.infidelity:.2e}"


Observer = Callable[[Progress], object]

_WIDTH = 60


@contextlib.contextmanager
def observing(progress: Observer | bool | None) -> Iterator[Observer]:
    """The caller's own observer, or one that redraws a line if anyone is there to see it."""
    if callable(progress):
        yield progress
        return
    in_notebook = "ipykernel" in sys.modules
    # A notebook paints standard error as a failure.
    stream: TextIO | None = sys.stdout if in_notebook else sys.stderr
    if progress is None:
        progress = in_notebook or (stream is not None and stream.isatty())

    def draw(text: object, end: str = "") -> None:
        if progress:
            print(f"\r{text!s:<{_WIDTH}}", end=end, file=stream, flush=True)

    try:
        yield draw
    finally:
        draw("", end="\r")
