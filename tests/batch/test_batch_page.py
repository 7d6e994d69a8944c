"""The HTML report in a real browser."""

import os
import shutil

import pytest
from batch_support import write_run

from xcsp_solver.batch.result import Goal, Improvement, Result, Status, Verdict
from xcsp_solver.cli import report

webdriver = pytest.importorskip("selenium.webdriver", reason="needs selenium, from the extra [test]")

LONG_NAME = "RotatingWorkforceScheduling-table-e100s2222-with-breaks_c25.xml.lzma"
HUGE = 2**60
CHROMIUM_FLAGS = [
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update", "--disable-dev-shm-usage"),
    "--host-resolver-rules=MAP * ~NOTFOUND",
]


def minimised(name, *objectives, **statistics):
    history = tuple(Improvement(objective, second) for second, objective in enumerate(objectives))
    answer = Status.SAT, objectives[-1], Verdict.OK
    return Result(name, Goal.MINIMIZE, *answer, wall=5, improvements=history, statistics=statistics)


@pytest.fixture(scope="module")
def browser():
    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (chromium and driver):
        pytest.skip("needs chromium and chromedriver on the PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    for flag in CHROMIUM_FLAGS + ["--no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as started:
        yield started


@pytest.fixture
def page(browser, tmp_path):
    common = [
        minimised("big-10.xml", HUGE + 1),
        minimised("big-9.xml", HUGE + 2),
        minimised(LONG_NAME, -3),
        Result("open.xml"),
        Result("closed.xml", Goal.SATISFY, Status.UNSAT, cpu=1),
    ]
    landings = {
        "ours": minimised("Aircraft.xml", 21_000_000, 252_000, BOUND=201_000),
        "rival": minimised("Aircraft.xml", 700_000, 254_000),
        "third": Result("Aircraft.xml"),
    }
    folders = [str(write_run(tmp_path / name, landing, *common)) for name, landing in landings.items()]
    report.main([*folders, "--html", str(tmp_path / "report.html")])
    browser.set_window_size(1400, 1000)
    browser.get((tmp_path / "report.html").as_uri())
    yield browser
    assert browser.get_log("browser") == []


def shown(parent, selector):
    return [element for element in parent.find_elements("css selector", selector) if element.is_displayed()]


def sorted_by(page, title):
    page.find_element("xpath", f"//table[@id='instances']//button[.='{title}']").click()
    return [cell.text for cell in shown(page, "#instances td:first-child")]


def test_a_heading_sorts_both_ways_with_empty_cells_last(page):
    ascending = [LONG_NAME, "Aircraft.xml", "big-10.xml", "big-9.xml"]
    assert sorted_by(page, "instance")[:3] == ["Aircraft.xml", "big-9.xml", "big-10.xml"]
    assert sorted_by(page, "objective")[:4] == ascending
    assert sorted_by(page, "objective")[:4] == ascending[::-1]
    assert sorted_by(page, "best known")[:4] == ascending


def test_the_table_has_the_best_value_the_bound_and_the_gap(page):
    row = " ".join(cell.text for cell in shown(page, "#instances tbody tr:first-child td"))
    assert row.startswith("Aircraft.xml min 252000 201000 SAT 252000 0 0.00 SAT 254000 0.79 ")


def test_a_drop_down_chooses_the_one_plot_that_is_shown(page):
    pairs, objectives = shown(page, ".gallery")
    pairs.find_element("xpath", ".//option[.='rival against third']").click()
    objectives.find_element("xpath", f".//option[.='{LONG_NAME} (min)']").click()
    (scatter,), (plot,) = shown(pairs, "figure"), shown(objectives, "figure")
    assert "third, CPU seconds" in scatter.text and "ours" not in scatter.text
    assert "the best known value, -3." in plot.text


@pytest.mark.parametrize("width", [800, 1100, 1400])
def test_no_drop_down_is_clipped(page, width):
    page.set_window_size(width, 1000)
    for select in shown(page, "select"):
        left, shown_width = select.rect["x"], select.rect["width"]
        assert left + shown_width <= page.execute_script("return document.documentElement.clientWidth")
        page.execute_script("arguments[0].style = 'position: fixed; max-width: none'", select)
        assert shown_width == pytest.approx(select.rect["width"], abs=1)


def test_close_objectives_and_the_bound_can_be_told_apart(page):
    (plot,) = shown(shown(page, ".gallery")[1], "figure")
    ours, rival = (dot.rect["y"] for dot in shown(plot, "circle"))
    bound = plot.find_elements("css selector", ".series .line")[-1]
    assert rival + 10 < ours < bound.rect["y"] - 10
    assert bound.value_of_css_property("stroke-dasharray") != "none"


def test_open_instances_that_share_a_dot_are_counted_on_it_and_named(page):
    (scatter,) = shown(shown(page, ".gallery")[0], "figure")
    (count,), dot = shown(scatter, ".label"), shown(scatter, "circle")[-1]
    assert count.text == "5"
    for start, size in ("x", "width"), ("y", "height"):
        assert dot.rect[start] < count.rect[start] + count.rect[size] / 2 < dot.rect[start] + dot.rect[size]
    assert "open.xml" in dot.find_element("xpath", "..").get_attribute("textContent")
