"""report.html in headless Chromium."""

import os
import shutil
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import Browser, Page, sync_playwright

from command import read_summary, read_table, run, simulate
from filled_result import DOUBTS, FROZEN, GAP, filled_result

ODD_NAME = "<img src=x onerror=alert(1)> {{data}} & <!--<script>.csv"
OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory: pytest.TempPathFactory) -> Path:
    folder = tmp_path_factory.mktemp("report")
    logs = simulate(folder, "--outliers", 1, "--outage", "15,24", duration=40)
    odd = (folder / "imu.csv").rename(folder / ODD_NAME)
    run("smooth", *logs, "--imu", odd, "--out", folder, "--reference", folder / "truth.csv")
    return folder


@pytest.fixture(scope="module")
def browser() -> Iterator[Browser]:
    browser_path = os.environ.get("CHROMIUM") or shutil.which("chromium")
    if not browser_path:
        pytest.skip("put chromium on PATH, or name it in CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=browser_path, args=OFFLINE)


def opened(browser: Browser, folder: Path) -> Iterator[Page]:
    """The open report. It may raise no error and ask for no other file."""
    address = (folder / "report.html").as_uri()
    troubles: list[str] = []
    requests: list[str] = []
    page = browser.new_page(viewport={"width": 1280, "height": 900}, offline=True)
    page.on("pageerror", lambda error: troubles.append(str(error)))
    page.on("console", lambda message: troubles.append(message.text))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(address)
    yield page
    page.close()
    assert troubles == []
    assert requests == [address]


@pytest.fixture(scope="module")
def page(browser: Browser, folder: Path) -> Iterator[Page]:
    yield from opened(browser, folder)


@pytest.fixture(scope="module")
def filled_page(browser: Browser, tmp_path_factory: pytest.TempPathFactory) -> Iterator[Page]:
    folder = tmp_path_factory.mktemp("filled")
    filled_result().write(folder)
    yield from opened(browser, folder)


def move_over(page: Page, figure: str, across: float, down: float = 0.5) -> None:
    area = page.locator(f"{figure} .u-over").first
    area.scroll_into_view_if_needed()
    box = area.bounding_box()
    assert box
    page.mouse.move(box["x"] + across * box["width"], box["y"] + down * box["height"], steps=2)


def drag_over_the_middle_half(page: Page, figure: str) -> None:
    move_over(page, figure, 0.25, 0.25)
    page.mouse.down()
    move_over(page, figure, 0.75, 0.75)
    page.mouse.up()


def span(page: Page, plot: str, axis: str = "x") -> float:
    return float(page.evaluate(f"{plot}.scales.{axis}.max - {plot}.scales.{axis}.min"))


def test_it_opens_with_the_log_the_verdict_and_the_sigmas(page: Page, folder: Path) -> None:
    assert page.inner_text("h1") == f"{folder.name}/gnss.csv"
    assert page.inner_text("#extent").startswith("No date in the log · 40.0 s · ")
    headlines = page.locator("#verdict h2").all_inner_texts()
    assert headlines[:2] == ["Certified", "The model fits"]
    assert headlines[2].startswith("Heading determined")
    assert "1 of 33 fixes rejected" in page.inner_text("#verdict")
    medians = [float(text.split()[0]) for text in page.locator("#accuracy b").all_inner_texts()]
    sigmas = read_summary(folder)["sigmas"].values()
    assert medians == pytest.approx([sigma["median"] for sigma in sigmas], rel=0.05)
    box = page.locator("#accuracy").bounding_box()
    assert box and box["y"] + box["height"] < 600


def test_doubts_come_above_the_certificate(filled_page: Page) -> None:
    assert filled_page.inner_text("h1") == "harbour/rover.pos"
    assert filled_page.inner_text("#extent").startswith("2023-11-14 22:13:20 GPS time · ")
    doubts, certificate, *_ = filled_page.locator(".finding").all()
    assert doubts.locator("li").all_inner_texts() == list(DOUBTS)
    above, below = doubts.bounding_box(), certificate.bounding_box()
    assert above and below and above["y"] + above["height"] < below["y"]
    for words in "1.1 deg/s", "searched, not proven", "12.5 more", "90 deg away":
        assert words in certificate.inner_text()


def test_it_lists_qualities_constants_and_reasons(filled_page: Page) -> None:
    facts = filled_page.inner_text("#facts")
    for words in (
        "RTK fixed 75.6 %",
        "RTK float 24.4 %",
        "1.0213 ± 0.0012",
        "1.50, 0.25 ± 0.1, 0.2 m",
    ):
        assert words in facts
    cells = filled_page.locator("#set-aside td").all_inner_texts()
    assert (cells[0], cells[1], cells[3:]) == ("5.0 to 7.0", "3", [FROZEN])
    titles = filled_page.locator("#charts h2").all_inner_texts()
    assert {"Velocity residuals", "Aiding residuals", "Vibration"} <= set(titles)
    aid = filled_page.locator("section:has(h2:text-is('Aiding residuals')) figcaption b")
    assert aid.inner_text() == "Second antenna deg"


def test_nothing_joins_two_sessions(filled_page: Page) -> None:
    has_ink_midway = """plot => {
        const { left, top, width, height } = plot.bbox;
        const pixels = plot.ctx.getImageData(left + width / 2, top, 1, height).data;
        return pixels.some((red, i) => i % 4 == 0 && pixels[i + 3] > 0 && pixels[i + 2] > red + 99);
    }"""
    assert not filled_page.evaluate(f"timePlots.some({has_ink_midway})")
    lines = "cutInLines(unpackPoints(report.track.path), report.track.path.breaks)"
    assert filled_page.evaluate(f"{lines}.length") == 2
    filled_page.click("text=Session 2")
    assert filled_page.evaluate("timePlots[0].scales.x.min") > GAP


def test_the_heading_is_in_one_piece(page: Page, folder: Path) -> None:
    table = read_table(folder / "trajectory.csv")
    course = np.degrees(np.unwrap(np.arctan2(table["vx"], table["vy"])))
    drawn = np.array(page.evaluate("timePlots[4].data.at(-1)"))
    assert np.ptp(np.floor(course / 360)) > 0, "this drive must pass north"
    np.testing.assert_allclose(drawn - drawn[0], course - course[0], atol=10)


def test_every_plot_draws_its_data(page: Page) -> None:
    has_blue = """canvases => canvases.map(canvas => {
        const pixels = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data;
        const isBlue = (red, i) => i % 4 == 0 && pixels[i + 3] > 150 && pixels[i + 2] > red + 150;
        return pixels.some(isBlue);
    })"""
    drawn = page.locator("canvas").evaluate_all(has_blue)
    assert all(drawn)
    assert len(drawn) == page.locator("figure").count() >= 1 + 2 + 7 * 3


def test_names_stay_text(page: Page) -> None:
    assert ODD_NAME in page.inner_text("#options")
    assert page.locator("img").count() == 0


def test_hovering_shows_the_values_of_the_table(page: Page, folder: Path) -> None:
    velocity = "section:has(h2:text-is('Velocity')) figure"
    move_over(page, velocity, 0.25)
    time, rest = page.locator(f"{velocity} output").first.inner_text().split(" s")
    table = read_table(folder / "trajectory.csv")
    (row,) = table[table["time"] == table["time"][0] + float(time)]
    shown = float(rest.split(",")[0].replace("\N{MINUS SIGN}", "-"))
    assert shown == pytest.approx(row["vx"], abs=1e-3)
    move_over(page, "#track", 0.5)
    assert " s: x " in page.inner_text("#track output")


@pytest.mark.parametrize(
    ("figure", "plot"), [("#charts", "timePlots.at(-1)"), ("#track", "trackPlot")]
)
def test_dragging_zooms_and_a_double_click_goes_back(page: Page, figure: str, plot: str) -> None:
    whole = span(page, plot)
    drag_over_the_middle_half(page, figure)
    assert span(page, plot) == pytest.approx(whole / 2, rel=0.03)
    page.locator(f"{figure} .u-over").first.dblclick()
    assert span(page, plot) == pytest.approx(whole)


def test_it_fits_a_phone_and_keeps_the_track_to_scale(page: Page) -> None:
    page.set_viewport_size({"width": 390, "height": 800})
    page.wait_for_function(
        "() => document.documentElement.scrollWidth <= 390 && trackPlot.width < 390"
    )
    shape = page.evaluate("trackPlot.bbox.width / trackPlot.bbox.height")
    assert span(page, "trackPlot") / span(page, "trackPlot", "y") == pytest.approx(shape, rel=0.01)
    page.set_viewport_size({"width": 1280, "height": 900})
