"""A run as an animated GIF."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from matplotlib.animation import PillowWriter
from matplotlib.figure import Figure

from hybrid_gd_ros.plots.paths import PathView
from hybrid_gd_ros.record.record import Record

FRAMES, FRAMES_A_SECOND = 80, 16


def frame_times(record: Record, count: int) -> list[float]:
    """Choose times [s] to show, more of them where robots move: most of a run is settling."""
    t = record.t
    way = np.append(0, np.cumsum(np.linalg.norm(np.diff(record.x, axis=0), axis=1)))
    share = 2 * way / (way[-1] or 1) + (t - t[0]) / ((t[-1] - t[0]) or 1)
    return np.clip(np.interp(np.linspace(0, share[-1], count), share, t), t[0], t[-1]).tolist()


def animate(record: Record, path: Path, progress: Callable[[str], None]) -> None:
    """Write the GIF. It rests on the last frame for a second."""
    figure = Figure(figsize=(6.4, 4.8))
    figure.subplots_adjust(left=0.11, right=0.97, bottom=0.11, top=0.93)
    view, writer = PathView(figure, 111, record), PillowWriter(fps=FRAMES_A_SECOND)
    with writer.saving(figure, path, dpi=90):
        for frame, t in enumerate(frame_times(record, FRAMES), 1):
            progress(f"drawing frame {frame} of {FRAMES}")
            view.show(t)
            view.axes.set_title(f"t = {t:.1f} s, round {record.at(t)[0]:,}")
            for _ in range(FRAMES_A_SECOND if frame == FRAMES else 1):
                writer.grab_frame()
