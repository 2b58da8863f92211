from boundbench.runners import write_report
from boundbench.runners.journal import JournalWriter
from tests.support import make_result

MARKUP = "</script><img src=x onerror=alert(1)>"


def test_the_report_draws_offline_and_shows_names_as_text(tmp_path, page):
    results = [
        make_result(algorithm="exact", instance=name, status="optimal", primal=7, dual=7, time=2)
        for name in ("one", MARKUP)
    ]
    results += [make_result(algorithm=MARKUP, instance="one", primal=9)]
    results += [make_result(algorithm=MARKUP, instance="bare", ending="crashed", message="Boom")]
    with JournalWriter(tmp_path) as journal:
        journal.append_results(results)

    page.goto(write_report(tmp_path).as_uri())
    page.select_option("select", "one")
    lines = [plot.locator(".scatterlayer .trace").count() for plot in page.locator(".plot").all()]
    assert lines == [2, 2, 3]
    assert MARKUP in page.locator(".legendtext").all_text_contents()
    assert {MARKUP, "Boom"} <= set(page.locator("td").all_text_contents())
    assert (page.errors, page.outside, page.locator("img").count()) == ([], [], 0)
