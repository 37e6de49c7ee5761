"""report.html in headless Chromium."""

import os
import shutil
from collections.abc import Iterator
from pathlib import Path

import pytest
from playwright.sync_api import Page, sync_playwright

from command import read_table, run, simulate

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
def page(folder: Path) -> Iterator[Page]:
    """The open report. It may raise no error and ask for no other file."""
    browser_path = os.environ.get("CHROMIUM") or shutil.which("chromium")
    if not browser_path:
        pytest.skip("put chromium on PATH, or name it in CHROMIUM")
    address = (folder / "report.html").as_uri()
    troubles: list[str] = []
    requests: list[str] = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=browser_path, args=OFFLINE)
        page = browser.new_page(viewport={"width": 1280, "height": 900}, offline=True)
        page.on("pageerror", lambda error: troubles.append(str(error)))
        page.on("console", lambda message: troubles.append(message.text))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(address)
        yield page
        browser.close()
    assert troubles == []
    assert requests == [address]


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


def test_it_opens_with_the_verdict(page: Page) -> None:
    headlines = page.locator("#verdict h2").all_inner_texts()
    assert headlines[:2] == ["Certified", "The model fits"]
    assert headlines[2].startswith("Heading determined")
    assert "1 of 33 fixes rejected" in page.inner_text("#verdict")


def test_every_plot_draws_its_data(page: Page) -> None:
    has_blue = """canvases => canvases.map(canvas => {
        const pixels = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data;
        const isBlue = (red, i) => i % 4 == 0 && pixels[i + 3] > 150 && pixels[i + 2] > red + 150;
        return pixels.some(isBlue);
    })"""
    assert page.locator("canvas").evaluate_all(has_blue) == [True] * (1 + 7 * 3)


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
