"""Real Chromium, kept off the network."""

import os
import shutil
from contextlib import contextmanager

import pytest

FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    " --disable-component-update --disable-sync --disable-dev-shm-usage"
)


@contextmanager
def chromium(width=1280, height=800):
    """Yield a Selenium driver, or skip."""
    webdriver = pytest.importorskip("selenium.webdriver")
    browser = shutil.which("chromium") or shutil.which("google-chrome")
    if not (browser and (driver := shutil.which("chromedriver"))):
        pytest.skip("needs Chromium and chromedriver")
    options = webdriver.ChromeOptions()
    options.binary_location = browser
    for flag in (FLAGS + " --no-sandbox" * (os.geteuid() == 0)).split():
        options.add_argument(flag)
    options.add_argument(f"--window-size={width},{height}")
    environment = {key: value for key, value in os.environ.items() if key != "LD_LIBRARY_PATH"}
    with webdriver.Chrome(options, webdriver.ChromeService(driver, env=environment)) as page:
        yield page


def text(page, name):
    return page.execute_script("return document.getElementById(arguments[0]).innerText", name)


def stroke(page, *points):
    """Press the mouse at one point of the live page's floor [m], and release it at the last."""
    from selenium.webdriver.common.actions.action_builder import ActionBuilder

    script = """const [u, v] = view.toPixels(arguments[0]), box = floor.getBoundingClientRect();
        return [box.left + u / view.ratio, box.top + v / view.ratio].map(Math.round)"""
    pixels = [page.execute_script(script, list(point)) for point in points]
    actions = ActionBuilder(page)
    actions.pointer_action.move_to_location(*pixels[0]).pointer_down()
    actions.pointer_action.move_to_location(*pixels[-1]).pointer_up()
    actions.perform()
