"""What a browser with a fresh profile shows at the address that `dashboard` prints."""

import re
import shlex
import signal
import subprocess

import pytest

from boundbench.runners import write_report
from tests.support import BOUNDBENCH, make_result, stored

expect = pytest.importorskip("playwright.sync_api").expect

_PATIENCE = 120_000
_ODD = "it's [a]_*b*"
_COLUMNS = [
    *(f"tags.`{name}`" for name in ("instance", "algorithm", "status")),
    *(f"metrics.`{name}`" for name in ("primal", "dual", "gap", "time")),
]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dashboard") / "Ann's #1"
    exact = make_result(algorithm="exact", instance=_ODD, primal=40, dual=30, gap=0.25, time=7.0)
    heuristic = [
        make_result(instance=name, params={"k": k}, seed=seed, primal=50 + k, code="new")
        for name in (_ODD, "other")
        for k in (1, 2)
        for seed in range(6 if name == _ODD else 1)
    ]
    stored(folder, make_result(instance=_ODD, primal=99, code="old"), *heuristic, exact)
    return folder


@pytest.fixture(scope="module")
def address(study):
    command = [BOUNDBENCH, "dashboard", str(study), "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield re.search(r"http://\S+", process.stdout.readline())[0]
        finally:
            process.send_signal(signal.SIGINT)


def _follow(page, name):
    """MLflow opens a description's links in a new tab, which the page's guard would not cover."""
    link = page.get_by_role("link", name=name, exact=True)
    link.evaluate("link => link.removeAttribute('target')")
    link.click()


def test_from_the_runs_to_the_bounds_and_the_report_and_back(address, page):
    page.set_default_timeout(_PATIENCE)
    page.goto(address)
    page.get_by_text("15 matching runs").wait_for()
    row = page.locator(".ag-center-cols-container .ag-row", has_text="exact")
    values = [_ODD, "exact", "feasible", "40", "30", "0.25", "7"]
    for column, value in zip(_COLUMNS, values, strict=True):
        heading = page.locator(f'.ag-header-cell[col-id="{column}"]')
        expect(heading).to_be_in_viewport(ratio=0.99, timeout=_PATIENCE)
        expect(row.locator(f'[col-id="{column}"]')).to_have_text(value, timeout=_PATIENCE)
    names = page.locator(f'.ag-cell[col-id="{_COLUMNS[1]}"]').all_inner_texts()
    assert set(names) == {"a k=1", "a k=2", "exact"}

    _follow(page, "Open the report")
    page.get_by_role("heading", name="Ann's #1").wait_for()
    page.get_by_role("link", name="Open the runs in MLflow").click()
    page.get_by_text("15 matching runs").wait_for()

    _follow(page, _ODD)
    chart = page.locator(".js-plotly-plot").first
    # Thirteen primal bounds and one dual bound. MLflow may draw each twice, as raw and as smoothed.
    curves = "[...new Set(chart.data.filter(d => d.y?.length).map(d => `${d.name}|${d.y.at(-1)}`))]"
    page.wait_for_function(
        "() => { const chart = document.querySelector('.js-plotly-plot'); "
        f"return chart?.data && {curves}.length == 14 }}"
    )
    expect(chart).to_be_in_viewport(ratio=0.9)
    ends = [int(curve.rpartition("|")[2]) for curve in chart.evaluate(f"chart => {curves}")]
    assert sorted(ends) == [30, 40, *[51] * 6, *[52] * 6]
    assert chart.evaluate("chart => chart.layout.yaxis.range") == [8, 74]
    assert page.outside == []


@pytest.mark.parametrize("out", [None, "elsewhere"])
def test_the_report_as_a_file_gives_the_command(study, page, tmp_path, out):
    page.goto(write_report(study, out=out and tmp_path / out, figures="none").as_uri())
    command = page.locator("#dashboard code").inner_text()
    assert shlex.split(command) == ["boundbench", "dashboard", str(study.resolve())]
    assert page.locator("#dashboard a").get_attribute("href") == "http://127.0.0.1:5000/"


def test_a_report_of_two_studies_has_no_dashboard(study, tmp_path):
    stored(tmp_path / "second", make_result(primal=1))
    page = write_report(study, tmp_path / "second", out=tmp_path / "out", figures="none")
    assert 'id="dashboard"' not in page.read_text()
