"""What a study shows while it runs and when it ends, from the command line or from Python."""

import sys
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rich import box, progress
from rich.console import Console
from rich.table import Table

from .execution.cores import default_workers
from .planning.plan import Plan
from .results.variants import variant_names
from .store.records import Result

if TYPE_CHECKING:
    from ..analysis.section import Section
    from ..analysis.tabulation import table as analysis_table

_WIDEST_TABLE = 200
_MOST_FINDINGS = 5
_SECONDS_BETWEEN_LINES = 10.0


class Display:
    def __init__(self, quiet: bool = False) -> None:
        # Names from users are printed as they are, never taken for markup.
        # A notebook's kernel passes for a terminal, but shows each redrawing as more output.
        terminal = False if "ipykernel" in sys.modules else None
        self._console = Console(
            quiet=quiet,
            markup=False,
            highlight=False,
            emoji=False,
            force_jupyter=False,
            force_terminal=terminal,
        )
        self._shown: set[str] = set()

    def say(self, text: str, style: str | None = None) -> None:
        self._console.print(text, style=style, soft_wrap=True)

    def warn(self, text: str) -> None:
        self.say(text, "yellow")

    def plan(self, plan: Plan, notices: Iterable[str]) -> None:
        for notice in dict.fromkeys(notices):
            self.warn(notice)
        if not plan.todo:
            self.say(f"All {len(plan.keys)} runs are already done.")

    def start(self, plan: Plan, workers: Callable[[int], int], local: bool) -> None:
        """`workers` gives their number for runs of so many threads."""
        counts = {
            threads: workers(threads)
            for threads in sorted({spec.threads for spec in plan.templates()})
        }
        if local and any(threads * count > default_workers() for threads, count in counts.items()):
            self.warn(
                f"{max(counts.values())} workers share {default_workers()} cores: times will be unfair."
            )
        done, places = (
            len(plan.keys) - len(plan.todo),
            " or ".join(map(str, dict.fromkeys(counts.values()))),
        )
        self.say(
            f"{len(plan.todo)} runs to do{f' ({done} already done)' if done else ''} on {places} "
            f"worker(s): at most {format_duration(plan.worst_case(workers))}, after start-up and "
            "any compilation."
        )

    def dry_run(self, plan: Plan, workers: Callable[[int], int]) -> None:
        if not plan.todo:
            return
        cells = Counter(id(task.cell) for task in plan.todo.values())
        specs = {id(task.cell): task.cell.template for task in plan.todo.values()}
        totals: dict[tuple[str, str], list[tuple[int, float]]] = {}
        for (cell, spec), name in zip(
            specs.items(), variant_names(list(specs.values())), strict=True
        ):
            totals.setdefault((spec.problem, name), []).append((cells[cell], spec.time_limit))
        rows = [
            (
                *which,
                str(len(own)),
                str(sum(n for n, _ in own)),
                format_duration(sum(n * limit for n, limit in own)),
            )
            for which, own in sorted(totals.items())
        ]
        self.rows(
            ["problem", "algorithm", "instances", "runs", "at most"],
            [False, False, True, True, True],
            rows,
        )
        self.start(plan, workers, local=False)
        self.say("This is a dry run: nothing was run or written.")

    @contextmanager
    def progress(self, total: int) -> Iterator[Callable[[list[Result]], None]]:
        """Yields the function that is told of finished runs."""
        with _progress(self._console, total) as advance:

            def show(results: list[Result]) -> None:
                self._failures(results)
                advance(len(results))

            yield show

    def failures_not_shown(self, results: Iterable[Result]) -> None:
        self._failures(
            r for r in results if r.id not in self._shown and (r.failed or _is_silent(r))
        )

    def summary(self, sections: "Mapping[str, Section]") -> None:
        """Print the report's own figures and sentences."""
        from ..analysis.tabulation.summary import brief_summary

        for problem, section in sections.items():
            self.table(problem, brief_summary(section.standings))
            for sentence in section.findings[:_MOST_FINDINGS]:
                self.say(sentence)
            for sentence in section.withheld + section.caveats:
                self.warn(sentence)

    def table(self, title: str, content: "analysis_table.Table") -> None:
        self.say(f"\n{title}", "bold")
        self.rows(content.headings, content.numeric, content.cells())

    def rows(
        self, headings: Sequence[str], numeric: Sequence[bool], rows: Iterable[Sequence[str]]
    ) -> None:
        table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
        for heading, right in zip(headings, numeric, strict=True):
            table.add_column(heading, justify="right" if right else "left", overflow="fold")
        for row in rows:
            table.add_row(*row)
        # A narrow terminal may wrap whole lines, which reads better than names broken into columns.
        width, self._console.width = self._console.width, _WIDEST_TABLE
        self._console.print(table)
        self._console.width = width
        self._console.print()

    def _failures(self, results: Iterable[Result]) -> None:
        for result in results:
            if result.failed or result.ending in ("killed", "out_of_memory") or _is_silent(result):
                style = "red" if result.failed else "yellow"
                self.say(f"{result.ending}: {result.title}: {result.message}", style)
                self._shown.add(result.id)


def _is_silent(result: Result) -> bool:
    """Such as a program that printed nothing that the protocol knows."""
    return result.status == "unknown" and bool(result.message)


@contextmanager
def _progress(console: Console, total: int) -> Iterator[Callable[[int], None]]:
    """A bar on a terminal, and a plain line now and then elsewhere. Yields `advance(count)`."""
    if console.is_terminal:
        columns = (
            progress.BarColumn(),
            progress.MofNCompleteColumn(),
            progress.TimeElapsedColumn(),
            progress.TimeRemainingColumn(),
        )
        with progress.Progress(*columns, console=console, refresh_per_second=1) as bar:
            task = bar.add_task("", total=total)
            yield lambda count: bar.advance(task, count)
        return

    done, start = 0, time.monotonic()
    last_line = start - _SECONDS_BETWEEN_LINES

    def advance(count: int) -> None:
        nonlocal done, last_line
        done += count
        if done == total or time.monotonic() - last_line >= _SECONDS_BETWEEN_LINES:
            last_line = time.monotonic()
            console.print(f"{done}/{total} runs done after {format_duration(last_line - start)}")

    yield advance


def format_duration(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    if minutes >= 60:
        return f"{minutes // 60} h {minutes % 60} min"
    return f"{minutes} min {rest} s" if minutes else f"{rest} s"
