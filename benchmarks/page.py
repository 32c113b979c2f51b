"""The live page in headless Chromium, with no GPU, beside 100 agents on the same two cores."""

import re
import time
from collections.abc import Iterator

from benchmarks.live import staged
from support.browser import chromium, stroke, text
from support.scenarios import save, spread
from support.stage import COMMAND

_FRAMES = """
const done = arguments[0], times = [], first = state.serial;
(function tick() {
  if (drawn !== times.at(-1)) times.push(drawn);
  if (drawn - times[0] < 10000) return requestAnimationFrame(tick);
  const gaps = times.slice(1).map((time, k) => time - times[k]).sort((a, b) => a - b);
  done([gaps.length / 10, gaps[Math.floor(0.95 * gaps.length)], (state.serial - first) / 10]);
})();
"""
_STOP = """
const done = arguments[0], began = performance.now();
stopTeam().then(() => done([(performance.now() - began) / 1000, commands.recent[0].message]));
"""


def page() -> Iterator[str]:
    """Frames a second while the team drives, and the time from Stop to the timer's answer."""
    with staged() as stage, chromium() as browser:
        path = save(stage.folder, spread(100, stop={"stay": True}))
        run = stage.open([*COMMAND, "run", path, "--view"])
        browser.get(stage.until(lambda: re.search(r"http://\S+", run.files[1].read_text()))[0])
        stage.until(lambda: "arrived" in text(browser, "headline"))
        stroke(browser, (8.5, 7.5))
        stage.until(lambda: "m left" in text(browser, "headline"))
        frames, slow, states = browser.execute_async_script(_FRAMES)
        yield f"{frames:.0f} frames a second, 95% within {slow:.0f} ms; {states:.1f} states"
        began = time.monotonic()
        seconds, answer = browser.execute_async_script(_STOP)
        in_all = time.monotonic() - began
        yield f"'{answer}' after {seconds:.2f} s; {in_all:.2f} s with the browser driver's calls"
