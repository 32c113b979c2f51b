"""An operator's hands and eyes on the live page, in real Chromium."""

import json
import time

import numpy as np

from support.browser import text

PATIENCE = 60  # [s]; only a failing test waits this long
DESKTOP = (1280, 800)
PHONE = (390, 664)
PHONE_SIDEWAYS = (664, 390)
_STILL_CLOCK = "window.clock = 0; performance.now = () => window.clock;"
_PIXEL = """const [u, v] = view.toPixels(arguments[0]), box = floor.getBoundingClientRect();
    return [box.left + u / view.ratio, box.top + v / view.ratio]"""


class Operator:
    """Opens a site's page. The page's clock stands still, so a slow machine makes nothing stale."""

    def __init__(self, browser, site, size, url=None):
        self.browser = browser
        self.site = site
        self.touch = size != DESKTOP
        self.resize(size)
        self._cdp("Emulation.setTouchEmulationEnabled", enabled=self.touch, maxTouchPoints=5)
        script = self._cdp("Page.addScriptToEvaluateOnNewDocument", source=_STILL_CLOCK)
        browser.get(url or site.server.url)
        self._cdp("Page.removeScriptToEvaluateOnNewDocument", **script)
        self.until(lambda: self.read("bodies.length"))

    def _cdp(self, method, **arguments):
        return self.browser.execute_cdp_cmd(method, arguments)

    def resize(self, size):
        width, height = size
        screen = {"width": width, "height": height, "deviceScaleFactor": 2 if self.touch else 1}
        self._cdp("Emulation.setDeviceMetricsOverride", mobile=self.touch, **screen)

    def read(self, expression):
        return self.browser.execute_script(f"return {expression}")

    def text(self, name):
        return text(self.browser, name)

    def box(self, name):
        """Return an element's left, top, right and bottom [CSS px]."""
        box = self.read(f"byId('{name}').getBoundingClientRect().toJSON()")
        return [box[side] for side in ("left", "top", "right", "bottom")]

    def pixel(self, point):
        """Return where a point of the floor [m] is on the screen."""
        return np.array(self.browser.execute_script(_PIXEL, list(map(float, point))))

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not (value := condition()):
            assert time.monotonic() < deadline, self.read("document.body.innerText")
            time.sleep(0.03)
        return value

    def look(self):
        """Wait for the next picture."""
        drawn = self.read("drawn")
        self.until(lambda: self.read("drawn") != drawn)

    def wait(self, seconds):
        """Let the team go on, and wait until the page shows it."""
        self.site.wait(seconds)
        serial = json.loads(self.site.documents["state"])["serial"]
        self.until(lambda: self.read("state.serial") == serial)
        self.read("void (bodies = setpoints = [])")  # with no easing
        self.look()

    def commands(self):
        """Return what the page has sent, once all of it has arrived."""
        self.until(lambda: len(self.site.commands) == self.read("commands.count"))
        return self.site.commands

    def kinds(self):
        """Return the kind of each command that the page has sent."""
        return [type(order).__name__ for order in self.commands()]

    def sees(self, name, words):
        """Wait until an element holds these words."""
        self.until(lambda: words in self.text(name))

    def mouse(self, action, pixel, button="left", **more):
        """Do one of Pressed, Moved, Released and Wheel."""
        x, y = map(float, pixel)
        self._cdp(
            "Input.dispatchMouseEvent", type=f"mouse{action}", x=x, y=y, button=button, **more
        )

    def drag(self, start, end, button="left", **more):
        self.mouse("Pressed", start, button, clickCount=1, **more)
        self.mouse("Moved", end, button, **more)
        self.mouse("Released", end, button, clickCount=1, **more)

    def fingers(self, *moments):
        """Put fingers down at the first list of pixels, move them through the others, and lift."""
        for step, pixels in enumerate(moments):
            points = [{"x": float(x), "y": float(y), "id": k} for k, (x, y) in enumerate(pixels)]
            kind = "touchMove" if step else "touchStart"
            self._cdp("Input.dispatchTouchEvent", type=kind, touchPoints=points)
        self._cdp("Input.dispatchTouchEvent", type="touchEnd", touchPoints=[])
        self.look()

    def press(self, name):
        """Click or tap a button."""
        middle = np.reshape(self.box(name), (2, 2)).mean(axis=0)
        self.read(
            f"void (byId('{name}').addEventListener('click', () => clicked = 1), clicked = 0)"
        )
        if self.touch:
            self.fingers([middle])
        else:
            self.drag(middle, middle)
        self.until(lambda: self.read("clicked"))
        self.look()

    def key(self, key):
        self.browser.switch_to.active_element.send_keys(key)
        self.look()
