"""The reports in Chromium. Every page must load with no console error and no request."""

import shutil

import pytest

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
