import csv
import shutil
import subprocess

import pytest

from boundbench.analysis import compare
from boundbench.analysis.figures.chart import line_styles
from boundbench.problems import InputError
from boundbench.runners import load_study, write_report
from boundbench.runners.results.report_folder import ensure_report
from tests.support import make_result, stored

MARKUP = "=</script><img src=x onerror=alert(1)> \\input{x} $a^_% & é日"


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    proof = {"status": "optimal", "ending": "finished"}
    results = [
        make_result(
            algorithm="exact", instance=f"i{k}", primal=7 + k, dual=7 + k, time=1 + k / 9, **proof
        )
        for k in range(60)
    ]
    results += [make_result(algorithm=MARKUP, instance=f"i{k}", primal=9 + k) for k in range(60)]
    results += [
        make_result(algorithm="liar", instance="i0", primal=8, dual=8, **proof),
        make_result(
            algorithm="liar", instance="i1", ending="crashed", message=MARKUP, log="last words"
        ),
        make_result(algorithm="liar", instance="i2", primal=9, reference=10, cpu_time=3.0),
        make_result(algorithm="liar", instance="i3", memory_limit=10**9),
    ]
    folder = stored(tmp_path_factory.mktemp("study"), *results)
    write_report(folder)
    return folder


def test_problems_come_first_and_a_refuted_proof_is_none(study):
    loaded = load_study(study)
    tables = compare(loaded.runs(), loaded.traces())["gap"].tables
    assert list(tables)[:5] == [
        "failed_runs",
        "better_than_published",
        "overloaded_runs",
        "missing_runs",
        "unequal_conditions",
    ]
    assert tables["failed_runs"]["ending"].tolist() == ["invalid", "crashed"]
    assert len(tables["missing_runs"]) == 56
    assert tables["summary"]["solved"].dropna().tolist() == [0, 60]
    assert not tables["results"].query("variant == 'liar'")["solved"].any()


def test_the_page_works_offline_and_shows_names_as_text(study, page):
    page.goto((study / "report" / "index.html").as_uri())
    page.wait_for_selector("body[data-ready]")
    assert "exact is significantly better" in page.locator(".answer").inner_text()
    assert page.locator(".bands span").first.is_visible()
    assert page.locator("pre", has_text="last words").is_visible()
    assert not page.locator("figure").first.is_visible()
    for fold in page.locator(".fold > summary").all():
        fold.click()
    page.wait_for_selector("figure.bounds .scatterlayer")
    page.wait_for_selector("body[data-ready]")
    plots = page.locator(".plot").all()
    assert len(plots) == 11
    assert all(plot.locator(".scatterlayer .trace").count() for plot in plots)
    assert MARKUP in page.locator(".legendtext").all_text_contents()

    bounds = page.locator("figure.bounds")
    bounds.locator("select").select_option("i10")
    assert bounds.locator(".scatterlayer .trace").count() == 3
    bounds.locator(".legendtoggle").first.click()
    page.wait_for_function(
        "document.querySelectorAll('figure.bounds .scatterlayer .trace').length == 2"
    )

    results = page.locator(".table", has_text="Results by instance")
    results.locator("input").fill("exact i5")
    for _ in range(2):
        results.get_by_role("button", name="best primal").click()
    assert results.locator("td:first-child").all_text_contents() == [
        *(f"i{k}" for k in range(59, 49, -1)),
        "i5",
    ]
    assert (page.errors, page.outside, page.locator("img").count()) == ([], [], 0)


def test_figures_and_tables_lie_beside_the_page(study):
    figures = study / "report" / "figures"
    assert (figures / "gap-time_profile.pdf").read_bytes().startswith(b"%PDF")
    assert {path.stem for path in figures.glob("*.pdf")} == {
        path.stem for path in figures.glob("*.svg")
    }
    with (study / "report" / "tables" / "gap-summary.csv").open(encoding="utf-8") as file:
        assert next(csv.DictReader(file))["variant"] == "'" + MARKUP


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_the_latex_tables_compile(study, tmp_path):
    inputs = "\n\n".join(
        rf"\input{{{path}}}" for path in (study / "report" / "tables").glob("*.tex")
    )
    preamble = r"\documentclass{article}\usepackage{booktabs,longtable}\begin{document}"
    (tmp_path / "paper.tex").write_text(f"{preamble}\n{inputs}\n\\end{{document}}")
    compiled = subprocess.run(
        ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper"],
        cwd=tmp_path,
        capture_output=True,
    )
    assert compiled.returncode == 0, compiled.stdout[-1500:]


@pytest.mark.parametrize(
    "values",
    [
        {},
        {"ending": "crashed", "time": 0.0},
        {"status": "infeasible"},
        {"status": "optimal", "primal": 0, "dual": 0},
        {"dual": 3},
    ],
    ids=str,
)
def test_a_single_run_of_any_kind_makes_a_report(tmp_path, values):
    loaded = load_study(stored(tmp_path, make_result(**values)))
    assert "1 runs on 1 instances" in write_report(tmp_path, figures="none").read_text()
    for chart in compare(loaded.runs(), loaded.traces())["gap"].charts.values():
        assert chart.figure().axes[0].lines


@pytest.mark.filterwarnings("error::pandas.errors.PerformanceWarning")
def test_a_study_with_very_many_parameters(tmp_path):
    result = make_result(primal=1, params={f"p{k}": k for k in range(150)})
    assert (
        "1 runs on 1 instances"
        in write_report(stored(tmp_path, result), figures="none").read_text()
    )


def test_a_new_report_removes_only_its_own_old_files(study, tmp_path):
    shutil.copytree(study, tmp_path / "copy")
    (tmp_path / "copy/report/figures/mine.pdf").write_text("mine")
    write_report(tmp_path / "copy", figures="none")
    assert [path.name for path in (tmp_path / "copy/report/figures").iterdir()] == ["mine.pdf"]
    (tmp_path / "index.html").write_text("my site")
    with pytest.raises(InputError, match="not a boundbench report"):
        write_report(study, out=tmp_path)


def test_variants_differ_without_colour():
    styles = line_styles([map(str, range(30))])
    assert len({(style.dashes, style.marker) for style in styles.values()}) == 31


def test_variants_drawn_together_differ_in_colour():
    groups = [["highs", *(f"{family}/{k}" for k in range(6))] for family in ("gap", "scp", "ufl")]
    styles = line_styles(groups)
    assert all(len({styles[variant].colour for variant in group}) == 7 for group in groups)


def test_a_page_is_kept_unless_another_version_wrote_it(tmp_path):
    study = load_study(stored(tmp_path, make_result(primal=1)))
    page = ensure_report(study)
    page.write_text(text := page.read_text() + "mark")
    assert ensure_report(study).read_text() == text
    page.write_text(text.replace('content="boundbench ', 'content="boundbench 0.'))
    assert not ensure_report(study).read_text().endswith("mark")
