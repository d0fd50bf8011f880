"""A progress line for long runs."""

import os
import sys
import time
from collections.abc import Iterator

QUIET_SECONDS = 2.0


def counted(steps: int, progress: bool | None) -> Iterator[int]:
    """Yield 0..steps-1, and keep a line on standard error up to date."""
    if progress is None and os.environ.get("FRACLIB_PROGRESS") == "0":
        progress = False
    if progress is False:
        yield from range(steps)
        return
    start = time.monotonic()
    due = start if progress else start + QUIET_SECONDS
    shown = False
    for step in range(steps):
        yield step
        now, done = time.monotonic(), step + 1
        if now >= due or (shown and done == steps):
            left = (now - start) * (steps - done) / done
            line = f"solve: step {done:,} of {steps:,}, {left:.0f} s left"
            end = "\n" if done == steps else ""
            print(f"\r{line:60}", end=end, file=sys.stderr, flush=True)
            due, shown = now + 0.5, True
