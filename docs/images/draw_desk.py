"""Takes the picture of the desk. It needs Chromium and the extras desk and test."""

import shutil
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

DEMO = [sys.executable, "-m", "amb", "demo", "--desk", "--no-browser", "-o", "."]

with (
    tempfile.TemporaryDirectory() as folder,
    subprocess.Popen(DEMO, cwd=folder, stdout=subprocess.PIPE, text=True) as desk,
    sync_playwright() as playwright,
):
    try:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1280, "height": 764})
        page.set_default_timeout(120_000)  # the first run may compile
        page.goto(desk.stdout.readline().strip())
        page.locator("#overview tbody a").first.click()
        page.wait_for_selector("#present .nsewdrag")
        page.get_by_label("Method").select_option("x11")
        page.wait_for_selector("#trial .nsewdrag")
        page.screenshot(path=Path(__file__).with_name("desk.png"), animations="disabled")
    finally:
        desk.send_signal(signal.SIGINT)
