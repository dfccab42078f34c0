"""Draw the README's pictures from what symrel shows today: `python docs/pictures.py`. It needs chromium."""

import io
import shutil
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, sync_playwright

import symrel as sr

WIDTH = 860
STYLE = "body { margin-block: 1em; padding-block: 0 } pre { background: #dfe8f3 }"


def cell(code: str, names: dict) -> list:
    """A line of code, and what a notebook shows for it."""
    return [f"```python\n{code}\n```", eval(code, names)]


def derivation() -> list:
    return cell('sr.Weibull(shape="1/2", scale=5000).derive.mttf()', {"sr": sr})


def marked_answer() -> list:
    ex = sr.exercise("compressor-rational-pdf")
    answers = ['ex.answer("a", r"t/(t + 1000)")', 'ex.answer("a", r"1/(1 + 0,001t)")']
    return [ex, *(part for code in answers for part in cell(code, {"ex": ex}))]


def photograph(page: Page, things: list, path: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        sr.save(things, Path(folder, "page.html"))
        page.set_content(Path(folder, "page.html").read_text(encoding="utf-8"))
    page.add_style_tag(content=STYLE)
    picture = Image.open(io.BytesIO(page.screenshot(full_page=True))).convert("RGB")
    picture.quantize(32, Image.Quantize.FASTOCTREE).save(path, optimize=True)


def main() -> None:
    chromium = shutil.which("chromium") or shutil.which("chromium-browser") or sys.exit("Install chromium.")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page(viewport={"width": WIDTH, "height": 100}, device_scale_factor=1.5)
        photograph(page, derivation(), Path(__file__).with_name("derivation.png"))
        photograph(page, marked_answer(), Path(__file__).with_name("marked-answer.png"))
        browser.close()


if __name__ == "__main__":
    main()
