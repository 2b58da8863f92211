"""The steps of a study: plan, start the workers, run and record, report."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from .cluster.workers import Workers
from .console import Display
from .execution.cores import check_threads
from .execution.tasks import Task
from .planning.jobs import Job, Setup
from .planning.plan import Plan, expand, make_plan
from .planning.redoing import REPEATS, wants_repeating
from .planning.reuse import without_reusable
from .planning.selection import Config
from .planning.spelling import as_stored
from .planning.tuning import with_training_instances
from .results.studies import Study, load_study
from .store.journal import FILE_NAME
from .store.records import Result
from .tracking.addresses import check_driver, ignored_address
from .tracking.recorder import Recorder

_MANY_RUNS = 50_000
"""With more, the results make room for the report, and are read again if they are asked for."""


class Session(ExitStack):
    """What lasts over the batches of one command. Nothing is written or started before it is needed."""

    _setup: Setup
    _recorder: Recorder
    _workers: Workers

    def __init__(self, display: Display, arguments: Sequence[str], solutions: bool = True) -> None:
        """Without `solutions`, which can be most of a study's size, its results may come without theirs."""
        super().__init__()
        self._display, self._arguments, self._solutions = display, arguments, solutions
        self._keys: set[tuple[str, str | None]] = set()
        self._standing: dict[str, str] = {}

    def run(
        self, setup: Setup, jobs: Sequence[Job], configs: Sequence[Config], notices: list[str]
    ) -> list[list[Result]]:
        """Do the jobs' runs that the study lacks, and return each job's results."""
        grid, job_keys = expand(jobs, notices)
        if setup.ray_address is None:
            check_threads(max(job.limits.threads for job in jobs))
        if not self._keys:
            self._open(setup, notices)
        stored = self.study()
        respelt = as_stored(jobs, stored)
        if any(new.params != old.params for new, old in zip(respelt, jobs, strict=True)):
            grid, job_keys = expand(respelt, notices)
        plan = make_plan(grid, stored.results, setup.redo_older, notices, stored.superseded)
        stored_as = {key: (plan.keys[key], task.cell.template.code) for key, task in grid.items()}
        self._keys.update(stored_as.values())
        self._standing |= plan.standing
        plan, reused = without_reusable(plan, stored.results, setup.reuse_finished, notices)
        # Otherwise the study would be held twice when it is read again.
        del stored
        self._display.plan(plan, notices)
        if setup.dry_run:
            self._display.dry_run(plan, Workers(setup.ray_address, setup.workers).on_this_machine)
        else:
            self._recorder.rename(plan.renamed)
            self._execute(plan, reused, configs)
        results = self._own_results()
        return [
            [results[stored_as[k]] for k in keys if stored_as[k] in results] for keys in job_keys
        ]

    def finish(self, tuned: str | None = None) -> bool:
        """Sum up and report. Returns whether a run of this command's grid has failed."""
        if self._setup.dry_run:
            return False
        self._workers.close()
        own = self.own_part().results
        self._display.failures_not_shown(own)
        problems, has_failed = {r.problem for r in own}, any(r.failed for r in own)
        del own  # It would keep the results alive through `forget`.
        self._sum_up(problems, tuned)
        waiting = "Waiting for MLflow. After a Ctrl-C, the same command goes on from there."
        if trouble := self._recorder.finish(lambda: self._display.say(waiting)):
            self._display.warn(trouble)
        return has_failed

    def own_part(self) -> Study:
        """The study with the results of this command's grid."""
        whole = self.study()
        ids = {result.id for result in self._own_results().values()}
        others = whole.others + [r for r in whole.results if r.id not in ids]
        return replace(whole, results=[r for r in whole.results if r.id in ids], others=others)

    def _own_results(self) -> dict[tuple[str, str | None], Result]:
        """Return the grid's results by key and code. Of those of several versions, today's counts."""
        return {
            (r.key, r.code): r
            for r in self.study().results
            if (r.key, r.code) in self._keys and self._standing.get(r.key, r.id) == r.id
        }

    def _sum_up(self, problems: set[str], tuned: str | None) -> None:
        from .results.gathering import from_study
        from .results.report_folder import (
            PAGE,
            is_current,
            material_of,
            noting_lost_figures,
            sections_of,
            write_folder,
        )

        folder, material = self._recorder.folder, material_of(from_study(self.study()))
        if len(material.runs) > _MANY_RUNS:
            self._recorder.forget()
        sections = sections_of(material)
        own = {problem: each for problem, each in sections.items() if problem in problems}
        self._display.summary(own)
        for note in material.notes:
            self._display.warn(note)
        if tuned:
            config = with_training_instances(tuned, self.own_part().results)
            (path := folder / "tuned.yaml").write_text(config, encoding="utf-8")
            self._display.say(f"{tuned}Saved as {path}")
        if self._setup.report:
            if not is_current(folder):
                with noting_lost_figures(folder, self._display.warn):
                    write_folder(material, sections, folder / PAGE.parent)
            self._display.say(f"Report: {folder / PAGE}")

    def study(self) -> Study:
        if not self._setup.dry_run:
            return self._recorder.study()
        folder = Path(self._setup.study).expanduser()
        return load_study(folder) if (folder / FILE_NAME).exists() else Study([], [], folder, [])

    def _open(self, setup: Setup, notices: list[str]) -> None:
        self._setup, folder = setup, Path(setup.study).expanduser()
        if setup.mlflow_enabled:
            notices += ignored_address(setup.mlflow_uri)
            if setup.mlflow_uri:
                check_driver(setup.mlflow_uri)
        if setup.dry_run:
            return
        solutions = self._solutions or setup.reuse_finished
        self._recorder = self.enter_context(
            Recorder(folder, setup.mlflow_enabled, setup.mlflow_uri, solutions)
        )
        self._workers = self.enter_context(Workers(setup.ray_address, setup.workers))

    def _execute(self, plan: Plan, reused: list[Result], configs: Sequence[Config]) -> None:
        if plan.todo or reused:
            self._recorder.begin(self._arguments, configs, len(plan.keys), plan.todo)
            self._recorder.keep(reused)
        if not plan.todo:
            return
        local = self._setup.ray_address is None
        self._workers.start(
            plan.todo, plan.templates(), lambda count: self._display.start(plan, count, local)
        )
        # The workers and MLflow's writer are starting, and this process would only wait.
        import_module(".results.report_folder", __package__)
        if trouble := self._recorder.wait_until_quiet():
            self._display.warn(f"MLflow cannot be written for now, and the runs go on. {trouble}")
        disturbed = self._perform(plan.todo, plan)
        for _ in range(REPEATS if self._workers.have_own_cores(plan.templates()) else 0):
            if not disturbed:
                break
            self._display.warn(
                f"Doing {len(disturbed)} run(s) again that other work on the machine has disturbed."
            )
            self._workers.start(disturbed, plan.templates(), lambda _: None, is_repeat=True)
            disturbed = self._perform(disturbed, plan)

    def _perform(self, tasks: dict[str, Task], plan: Plan) -> dict[str, Task]:
        """Do these runs and record them. Returns those that were disturbed."""
        disturbed = {}
        with self._display.progress(len(tasks)) as show:

            def keep(results: list[Result]) -> None:
                self._recorder.keep(
                    [
                        replace(r, failed_attempts=plan.failed_attempts.get(r.key, []))
                        for r in results
                    ]
                )
                disturbed.update({r.key: tasks[r.key] for r in results if wants_repeating(r)})
                show(results)

            self._workers.run(tasks, keep)
        return disturbed
