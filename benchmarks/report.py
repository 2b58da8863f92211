"""The cost of a report on a large study: python -m benchmarks.report

The journal is synthetic: four algorithms and five seeds, with 15 points in each bound's trace.
"""

import shutil
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

from boundbench.problems import generate_instances
from boundbench.runners import Result, solve
from boundbench.runners.store.journal import JournalWriter

from .overhead import BOUNDBENCH, timed


def synthetic(template: Result, number: int, rng: np.random.Generator) -> Result:
    instance, algorithm, seed = number // 20, number // 5 % 4, number % 5
    exact, optimum = algorithm < 2, 10_000 + instance
    proved = exact and rng.random() < 0.7
    times = np.sort(10 ** rng.uniform(-3, 1, 15)).round(6).tolist()
    steps = np.cumsum(rng.integers(1, 30, 15))[::-1]
    steps = steps - steps[-1] + (0 if proved else rng.integers(0, 5 * (algorithm + 1)))
    return replace(
        template,
        id=str(number),
        key=str(number),
        instance=f"instance-{instance}",
        fingerprint=str(instance),
        algorithm=f"algorithm-{algorithm}",
        seed=seed,
        status="optimal" if proved else "feasible",
        ending="finished" if proved else "time_limit",
        time=times[-1] if proved else 10.0,
        cpu_time=10.0,
        time_to_best=times[-1],
        primal=optimum + int(steps[-1]),
        dual=optimum - int(steps[-1]) if exact else None,
        primal_trace=list(zip(times, (optimum + steps).tolist(), strict=True)),
        dual_trace=list(zip(times, (optimum - steps).tolist(), strict=True)) if exact else [],
    )


def seconds_in_a_browser(page_path: Path) -> tuple[float, float]:
    """Until every plot is drawn, and for sorting the table of results."""
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        start = time.perf_counter()
        page.goto(page_path.as_uri(), timeout=0)
        for fold in page.locator(".fold > summary").all():
            fold.click(timeout=0)
        page.wait_for_selector("figure.bounds .scatterlayer", timeout=0)
        drawn = time.perf_counter()
        page.get_by_role("button", name="best primal").click()
        return drawn - start, time.perf_counter() - drawn


if __name__ == "__main__":
    template, rng = solve(generate_instances("gap")[0], "highs"), np.random.default_rng(0)
    for runs in (10_000, 100_000):
        with tempfile.TemporaryDirectory() as study:
            with JournalWriter(Path(study)) as journal:
                journal.append_results(synthetic(template, number, rng) for number in range(runs))
            seconds, megabytes = timed([BOUNDBENCH, "report", study])
            page_path = Path(study, "report", "index.html")
            opened, sorted_in = seconds_in_a_browser(page_path)
            print(
                f"{runs} runs: {seconds:.1f} s, {megabytes:.0f} MB; the page has "
                f"{page_path.stat().st_size / 1e6:.0f} MB, "
                f"is drawn in {opened:.1f} s, and sorts in {sorted_in:.1f} s",
                flush=True,
            )
