"""What a study shows while it runs and when it ends."""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rich import box, progress
from rich.console import Console
from rich.table import Table

from .records import Result

if TYPE_CHECKING:
    from ..analysis import table as analysis_table

_SECONDS_BETWEEN_LINES = 10.0


def new_console(quiet: bool = False) -> Console:
    """Names from users are printed as they are, never taken for markup."""
    console = Console(quiet=quiet, markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = 160
    return console


def say(console: Console, text: str, style: str | None = None) -> None:
    console.print(text, style=style, soft_wrap=True)


def show_failures(console: Console, results: Iterable[Result]) -> None:
    for result in results:
        if result.failed or result.ending in ("killed", "out_of_memory"):
            style = "red" if result.failed else "yellow"
            say(console, f"{result.ending}: {result.title}: {result.message}", style)


@contextmanager
def progress_display(console: Console, total: int) -> Iterator[Callable[[int], None]]:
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
            say(console, f"{done}/{total} runs done after {format_duration(last_line - start)}")

    yield advance


def show_table(console: Console, title: str, content: "analysis_table.Table") -> None:
    say(console, f"\n{title}", "bold")
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for heading, numeric in zip(content.headings, content.numeric, strict=True):
        table.add_column(heading, justify="right" if numeric else "left", overflow="fold")
    for row in content.cells():
        table.add_row(*row)
    console.print(table)
    console.print()


def format_duration(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    if minutes >= 60:
        return f"{minutes // 60} h {minutes % 60} min"
    return f"{minutes} min {rest} s" if minutes else f"{rest} s"
