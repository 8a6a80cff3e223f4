import os
import re
import runpy
from types import SimpleNamespace

import pytest
from running import ROOT

ELSEWHERE = re.compile(r"^(http|ws)s?://(?!127\.0\.0\.1:)")


@pytest.fixture(scope="session")
def pages():
    """The benchmark's way of serving a dashboard and turning its pages."""
    return SimpleNamespace(**runpy.run_path(str(ROOT / "benchmarks" / "pages.py")))


@pytest.fixture(scope="module")
def chromium(pages):
    if pages.CHROMIUM is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on the PATH")
    with pages.browsing() as page:
        yield page.context.browser


@pytest.fixture
def page(chromium):
    """A tab in which a request to another machine, a dialog or a script error fails the test."""
    faults = []

    def stop(route):
        faults.append(route.request.url)
        route.abort()

    with chromium.new_context(viewport={"width": 1440, "height": 1000}) as context:
        context.set_default_timeout(60_000)
        context.route(ELSEWHERE, stop)
        tab = context.new_page()
        tab.on("websocket", lambda socket: ELSEWHERE.match(socket.url) and faults.append(socket.url))
        tab.on("dialog", lambda dialog: faults.append(dialog.message) or dialog.dismiss())
        tab.on("pageerror", lambda error: faults.append(error.message))
        yield tab
    assert not faults
