"""The desk in Chromium."""

import shlex
import shutil

import pandas as pd
import pytest

import amb
from amb.cli.app import run

api = pytest.importorskip("playwright.sync_api")
expect = api.expect


@pytest.fixture
def page(desk):
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("the browser tests need Chromium, which is not installed")
    with api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.faults, own = [], (f"http://127.0.0.1:{desk.port}/", "blob:", "data:")
        page.on("console", lambda x: x.type == "error" and page.faults.append(x.text))
        page.on("pageerror", lambda error: page.faults.append(error))
        page.on("request", lambda x: x.url.startswith(own) or page.faults.append(x.url))
        page.set_default_timeout(120_000)  # the first run may compile
        expect.set_options(timeout=120_000)
        yield page
        browser.close()


def told(page, words):
    """The command that the desk gives for what it has just done."""
    expect(page.locator("#told p")).to_contain_text(words)
    assert page.locator("#injected").count() == 0
    return page.locator("#told code").text_content()


def place_of(page, holder, period):
    """On the chart, which shows five years to 2009-03."""
    area = page.locator(f"{holder} .nsewdrag")
    area.wait_for()
    box, start, end = area.bounding_box(), pd.Timestamp("2004-03-01"), pd.Timestamp("2009-03-15")
    share = (pd.Timestamp(period) - start) / (end - start)
    return box["x"] + share * box["width"], box["y"] + box["height"] / 2


def test_a_whole_release_equals_the_one_that_its_commands_give(desk, page, tmp_path, monkeypatch):
    (tmp_path / "twin").mkdir()
    for name in ("office.amb", "next.csv"):
        shutil.copy(name, "twin")
    page.goto(desk.address)
    page.get_by_role("link", name="Start the next release").click()
    page.get_by_label("The file").set_input_files("next.csv")
    page.get_by_role("button", name="Make the draft").click()
    commands = [told(page, "The draft is ready")]
    assert "token" not in page.url
    expect(page.locator("#overview tbody tr").first).to_contain_text("2009-03 is far from")

    page.get_by_role("searchbox").fill("s1")
    page.keyboard.press("Enter")
    before = desk.workspace.path.read_bytes()
    page.mouse.click(*place_of(page, "#present", "2009-03"))
    expect(page.get_by_label("Drop", exact=True)).to_have_value("AO2009-03")
    expect(page.locator("#trial")).to_contain_text("Largest difference")
    page.get_by_label("Add", exact=True).fill("LS2006-02")
    page.keyboard.press("Enter")  # leaves the field, so that the next key is a shortcut
    expect(page.locator("#trial-details")).to_contain_text("LS2006-02")
    page.keyboard.press("Escape")
    expect(page.locator("#trial")).to_be_hidden()
    page.mouse.click(*place_of(page, "#present", "2007-05"))
    expect(page.locator("#trial-details")).to_contain_text("AO2007-05")
    page.mouse.move(*place_of(page, "#trial", "2005-02"))
    page.mouse.down()
    page.mouse.move(*place_of(page, "#trial", "2005-09"))
    page.mouse.up()
    expect(page.locator("#trial-details")).to_contain_text("2005-02:2005-09")
    assert desk.workspace.path.read_bytes() == before
    page.keyboard.press("s")
    commands.append(told(page, "is in the draft"))
    page.keyboard.press("a")
    commands.append(told(page, "Accepted s1"))

    page.get_by_role("searchbox").fill("injected")
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_have_text(desk.hostile)
    page.keyboard.press("n")
    page.keyboard.type(desk.hostile)
    page.keyboard.press("Enter")
    page.keyboard.press("r")
    commands.append(told(page, "Kept the old factors"))
    page.get_by_role("button", name="Accept the 1 that needs no look").click()
    commands.append(told(page, "Accepted 1 series"))
    page.get_by_role("link", name="Publish…").click()
    page.get_by_role("button", name="Publish vintage 2").click()
    commands.append(told(page, "Published vintage 2."))
    with page.expect_download() as download:
        page.get_by_role("button", name="Download the workbook").click()
    download.value.save_as("downloaded.xlsx")
    commands.append(told(page, "Downloaded vintage-2.xlsx"))

    monkeypatch.chdir("twin")
    assert [run(shlex.split(line)[1:]) for line in commands] == [0] * 7
    twin, own = amb.Workspace("office.amb"), desk.workspace
    assert {"AO2007-05", "AO2009-03"} <= {*own.model("s1").interventions}
    for name, table in own.vintage(2).tables().items():
        assert table.equals(twin.vintage(2).tables()[name]), name
    assert own.vintage().series.loc[desk.hostile, "decision_note"] == desk.hostile
    books = tmp_path / "downloaded.xlsx", "vintage-2.xlsx"
    assert pd.DataFrame.equals(*(amb.read(path, sheet="Adjusted") for path in books))

    monkeypatch.chdir(tmp_path)  # the desk knows its file by a relative path
    page.get_by_text("Withdraw vintage 2").click()
    page.get_by_label("Reason").fill("Too early")
    page.get_by_role("button", name="Withdraw it").click()
    told(page, "Vintage 2 is withdrawn")
    assert own.vintage(3).sa.equals(own.vintage(1).sa)
    assert page.faults == []


def test_a_stale_page_loses_nothing_and_a_narrow_one_needs_no_sideways_scroll(desk, page):
    desk.workspace.refresh(desk.data, draft=True)
    page.set_viewport_size({"width": 390, "height": 800})
    for path in ("/", "/upload", "/publish", "/vintages", "/series"):
        page.goto(desk.address.replace("/?", f"{path}?name=s0&"))
        assert page.evaluate("document.documentElement.scrollWidth") <= 390, path
    page.get_by_label("Note").fill("My reasons")
    desk.workspace.edit("s0", transform="none")
    page.get_by_role("button", name="Accept").click()
    told(page, "changed meanwhile")
    assert "s0" in desk.workspace.undecided()
    page.get_by_role("link", name="Load the page again").click()
    expect(page.locator("main > .look")).to_contain_text("the spec was edited")
    expect(page.get_by_label("Note")).to_have_value("My reasons")
