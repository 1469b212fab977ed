"""Makes docs/images/view.png from a virtual run. Needs the dev extra, and Chromium on PATH."""

import io
import os
import shutil
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

import gmpls_emu

TARGET = Path(__file__).parent.parent / "docs" / "images" / "view.png"
LAB, LIGHTPATH = "demo", "backup"
MOST_BYTES = 300_000


def main() -> None:
    program = os.environ.get("CHROMIUM") or shutil.which("chromium")
    if program is None:
        sys.exit("chromium is not on PATH; name the program in CHROMIUM")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        gmpls_emu.run(LAB, mode="virtual", out=folder)
        flags = ["--disable-gpu", "--disable-lcd-text"]
        browser = playwright.chromium.launch(executable_path=program, args=flags)
        page = browser.new_page(viewport={"width": 1640, "height": 940}, device_scale_factor=1.5)
        page.goto((Path(folder) / "report.html").as_uri())
        page.locator(".path", has_text=LIGHTPATH).click()
        page.locator(".subject", has_text=LIGHTPATH).wait_for()
        picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    picture.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=2).save(TARGET, optimize=True)
    size = TARGET.stat().st_size
    print(f"{TARGET}: {size:,} bytes")
    if size > MOST_BYTES:
        sys.exit(f"that is more than {MOST_BYTES:,}")


if __name__ == "__main__":
    main()
