"""A run as an animated GIF."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from hybrid_gd_ros.analysis.record.record import Record
from hybrid_gd_ros.views.plots.paths import PathView

FRAMES = 80
FRAME_MS = 60


def frame_times(record: Record, count: int) -> list[float]:
    """Choose times [s] to show, more of them where robots move: most of a run is settling."""
    t = record.t
    way = np.append(0, np.cumsum(np.linalg.norm(np.diff(record.x, axis=0), axis=1)))
    share = 2 * way / (way[-1] or 1) + (t - t[0]) / ((t[-1] - t[0]) or 1)
    return np.clip(np.interp(np.linspace(0, share[-1], count), share, t), t[0], t[-1]).tolist()


def animate(record: Record, path: Path, progress: Callable[[str], None]) -> None:
    """Write the GIF. It rests on the last frame for a second."""
    figure = Figure(figsize=(6.4, 4.8), dpi=90)
    figure.subplots_adjust(left=0.11, right=0.97, bottom=0.11, top=0.93)
    canvas = FigureCanvasAgg(figure)
    view = PathView(figure, 111, record)
    frames = []
    for number, t in enumerate(frame_times(record, FRAMES), 1):
        progress(f"drawing frame {number} of {FRAMES}")
        view.show(t)
        view.axes.set_title(f"t = {t:.1f} s, round {record.at(t)[0]:,}")
        canvas.draw()
        frames.append(Image.fromarray(np.array(canvas.buffer_rgba())).convert("RGB"))
    # One palette for all frames, or a robot's colour would flicker. Method 1 keeps rare colours.
    palette = frames[-1].quantize(256, method=1)
    no_dither: Any = 0  # Pillow 9.0 has no enum for it
    first, *rest = (frame.quantize(palette=palette, dither=no_dither) for frame in frames)
    durations = [FRAME_MS] * (FRAMES - 1) + [1000]
    first.save(path, "GIF", save_all=True, append_images=rest, duration=durations, loop=0)
