import os
import shutil

import pytest

from boundbench.runners.cluster.ray_runtime import ray_runtime
from boundbench.runners.execution.supervisor import Supervisor
from tests.support import ROOT

os.environ["MLFLOW_DISABLE_TELEMETRY"] = "true"
# Tests run side by side, and disturb each other's runs.
os.environ["BOUNDBENCH_REDO_DISTURBED"] = "0"


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """One process takes all the algorithms' tests, so that nothing is compiled twice. Others go by file."""
    for item in items:
        group = "algorithms" if item.path.parent.name == "algorithms" else item.path.stem
        item.add_marker(pytest.mark.xdist_group(group))


@pytest.fixture(scope="session", autouse=True)
def _workers_find_the_tests(tmp_path_factory):
    """Workers import `tests.runners.misfits`, without seeing the checkout's other folders."""
    folder = tmp_path_factory.mktemp("path")
    (folder / "tests").symlink_to(ROOT / "tests")
    os.environ["PYTHONPATH"] = str(folder)


@pytest.fixture(scope="session")
def _ray():
    """One private Ray for all tests, which `run_study` uses and leaves running."""
    with ray_runtime(None, 2):
        yield


@pytest.fixture(scope="module")
def supervisor():
    with Supervisor() as supervisor:
        yield supervisor


@pytest.fixture(scope="session")
def _chromium():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        pytest.skip("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])
        yield browser
        browser.close()


@pytest.fixture
def page(_chromium):
    """A browser page that notes console errors, and notes and refuses requests beyond loopback."""
    page = _chromium.new_page(viewport={"width": 1280, "height": 900})
    page.errors, page.outside = [], []
    page.on("console", lambda line: line.type == "error" and page.errors.append(line.text))
    page.on("pageerror", lambda error: page.errors.append(str(error)))

    def route(route):
        if route.request.url.startswith(("file:", "http://127.0.0.1:")):
            route.continue_()
        else:
            page.outside.append(route.request.url)
            route.abort()

    page.route("**/*", route)
    yield page
    page.close()
