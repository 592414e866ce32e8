"""The reports in Chromium. Every page must load with no console error and no request."""

import shutil

import numpy as np
import pandas as pd
import pytest

import amb
from amb.report import write_report


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("the browser tests need Chromium, which is not installed")
    api = pytest.importorskip("playwright.sync_api")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def visit(browser, tmp_path):
    page, faults = browser.new_page(viewport={"width": 1100, "height": 900}), []
    path = tmp_path / "report.html"
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error))
    local = (path.as_uri(), "data:", "blob:")
    page.on("request", lambda request: request.url.startswith(local) or faults.append(request.url))

    def opened(subject, **options):
        page.goto(write_report(subject, path, **options).as_uri())
        return page

    yield opened
    assert page.locator("#injected").count() == 0
    page.close()
    assert faults == []


def hover_at_the_end(page):
    """The label for the last period of the first chart."""
    page.locator("main:visible .zoom button", has_text="2 years").first.click()
    area = page.locator("main:visible .nsewdrag").first
    box = area.bounding_box()
    area.hover(position={"x": box["width"] - 20, "y": box["height"] / 2}, force=True)
    return page.locator("main:visible .hoverlayer .legend").first.text_content()


def test_zoom_and_hover(visit, result):
    page = visit(result)
    label = hover_at_the_end(page)
    assert "1960-12" in label
    assert f"{result.sa.iloc[-1]:.6g}" in label
    assert page.evaluate("document.querySelector('.plot').layout.yaxis.range[0]") > 300


@pytest.mark.parametrize(("freq", "count"), [("D", 1500), ("W-SUN", 215)])
def test_zooming_into_days_shows_the_last_value(visit, freq, count):
    dates = pd.date_range(end="2022-03-27", periods=count, freq=freq)
    noise = np.random.default_rng(0).normal(size=count)
    y = pd.Series(100 + 5 * np.sin(dates.day_of_year / 58.1) + noise, dates)
    y.iloc[-1] = 150
    page = visit(amb.adjust(y))
    page.locator(".zoom button", has_text="2 years").first.click()
    layout = page.evaluate_handle("document.querySelector('.plot')._fullLayout")
    start, end = (pd.Timestamp(x) for x in layout.evaluate("x => x.xaxis.range"))
    assert start == pd.Timestamp("2020-03-27")
    assert dates[-1] < end < pd.Timestamp("2022-04-20")
    assert layout.evaluate("x => x.yaxis.range[1]") > 150


def test_a_large_figure_is_not_padded_with_zeros(visit, airline):
    batch = amb.adjust_many((airline * 1_234_567).to_frame("nights"), workers=1, progress=False)
    page, latest = visit(batch), batch["nights"].bands().iloc[-1]
    assert f"{latest['estimate']:,.0f}" in page.locator("#overview tbody").text_content()
    page.locator("#overview tbody a").click()
    label = hover_at_the_end(page)
    assert "{:.6g}M to {:.6g}M".format(*latest[["lower", "upper"]] / 1e6) in label
    assert f"{latest['estimate'] / 1e6:.6g}M" in label


def test_printing_draws_every_chart_and_a_phone_needs_no_sideways_scroll(visit, result):
    page = visit(result)
    page.set_viewport_size({"width": 375, "height": 700})
    page.reload()
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator(".plot.js-plotly-plot").count() == page.locator(".plot").count() > 15


def test_sorting_searching_and_the_way_to_a_series(visit, batch, hostile):
    page = visit(batch, detail=[hostile])
    names = page.locator("#overview tbody a")
    assert names.all_text_contents() == list(batch.quality.index)
    page.get_by_role("button", name="latest").click()
    assert names.all_text_contents() == ["large", hostile, "small", "empty"]
    page.get_by_role("button", name="latest").click()
    assert names.all_text_contents() == ["small", hostile, "large", "empty"]
    page.get_by_role("searchbox").fill("INJECTED")
    assert names.all_text_contents() == [hostile]
    names.click()
    assert page.locator("#series h1").text_content() == hostile
    assert f"{batch.sa[hostile].iloc[-1]:,.6g}" in hover_at_the_end(page)
    page.go_back()
    page.get_by_role("searchbox").fill("small")
    names.click()
    assert f"{batch.sa['small'].iloc[-1]:.6g}" in hover_at_the_end(page)


def test_names_stay_text_in_plotlys_labels(visit, comparison, hostile):
    assert hostile in hover_at_the_end(visit(comparison, studies=[]))


def test_the_triangle_is_drawn(visit, study):
    page = visit(study, advice=False)
    page.get_by_role("button", name="Size of the revisions").click()
    assert page.locator(".heatmaplayer image").get_attribute("href").startswith("data:image/png")
