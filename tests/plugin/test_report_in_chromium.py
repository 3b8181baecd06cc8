"""report.html in the real Chromium, with no network."""

import base64
import io
import re
import shutil

import numpy as np
import pytest
from PIL import Image

import weldlife
from support import edit
from weldlife._output.terminal import format_life

pytestmark = pytest.mark.hosts
NAME = "<b>a</b> & </script><img src=x> %{y} {{1+1}}"
MORE = """
[[assessment]]
name = "multiaxial"
criterion = "dang-van"
a = 0.35
b = 170

[[assessment]]
name = "parent"
criterion = "base-material"
method = "strain-life"
stress = "principal"
tensile_strength = 624.52
yield_strength = 405.27
fracture_ductility = 1.0
log_sd = 0.2

[[assessment]]
name = "crack"
criterion = "crack-growth"
"""


@pytest.fixture
def show():
    from playwright.sync_api import sync_playwright

    problems = []
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1080, "height": 900}, offline=True)
        page.set_default_timeout(120_000)
        page.on("pageerror", problems.append)
        page.on(
            "console", lambda message: message.type == "error" and problems.append(message.text)
        )
        own = ("data:", "blob:")

        def open_report(folder):
            address = (folder / "report.html").as_uri()
            page.on(
                "request", lambda r: r.url.startswith((address, *own)) or problems.append(r.url)
            )
            page.goto(address)
            page.wait_for_selector("body[data-drawn]")
            return page

        yield open_report
    assert problems == []


def test_every_kind_of_assessment_is_drawn_with_the_summarys_values(reference, show):
    job = reference / "job.toml"
    job.write_text("required_life = 10\n" + job.read_text() + MORE)
    for name in ("right", "road", "code"):
        edit(job, f'name = "{name}"', f"name = '{NAME}'")
    summary = weldlife.run(job, reference / "out")
    page = show(reference / "out")

    assert page.inner_text("#verdict h2").startswith("Fails: ")
    tables = page.locator("table.results").all()
    for table, (name, entry) in zip(tables, summary["assessments"].items(), strict=True):
        page.select_option("#assessment", name)
        values = table.locator("tbody tr").first.locator(".value").all_inner_texts()
        if "life" not in entry:
            assert float(values[0]) == pytest.approx(entry["safety_factor"], rel=5e-3)
            continue
        assert values == list(map(format_life, entry["life"].values()))
        for survival, life in entry["life"].items():
            page.select_option("#survival", survival)
            lowest = page.evaluate("Math.min(...contour.data[0].intensity)")
            assert 10**lowest == pytest.approx(life, rel=1e-5)
            assert f"lowest {format_life(life)} " in page.inner_text("#contour-caption")
    page.select_option("#assessment", "governing")
    governing = summary["governing"]["life"]["95"]
    assert f"lowest {format_life(governing)} " in page.inner_text("#contour-caption")

    page.locator("#contour").scroll_into_view_if_needed()
    box, eye = page.locator("#contour").bounding_box(), "contour._fullLayout.scene.camera.eye"
    before = page.evaluate(eye)
    page.mouse.move(box["x"] + 100, box["y"] + 100)
    page.mouse.down()
    page.wait_for_timeout(300)
    page.mouse.move(box["x"] + 300, box["y"] + 150, steps=4)
    page.wait_for_timeout(300)
    page.mouse.up()
    assert page.evaluate(eye) != pytest.approx(before, abs=0.02)

    legends = page.locator(".legendtext").all_text_contents()
    assert {NAME, f"{NAME}, toe", "loading path", "S-N curve, 95%"} <= set(legends)
    assert page.locator("img, td b").count() == 0

    # Printing opens and draws what was folded away.
    page.evaluate("document.querySelectorAll('details').forEach((each) => each.open = false)")
    assert 4 <= len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) <= 20
    assert page.locator(".charts:empty").count() == page.locator("details[open]").count() == 0
    printed = page.evaluate("document.getElementById('contour-print').toDataURL()")
    pixels = np.array(Image.open(io.BytesIO(base64.b64decode(printed.partition(",")[2]))))
    assert np.mean((pixels[..., 3] > 0) & (np.ptp(pixels[..., :3], axis=2) > 80)) > 0.01


@pytest.mark.parametrize(
    ("loads", "verdict"),
    [
        ("[{ lift = 0.0 }, { lift = 0.0 }]", "life at 95% survival is infinite"),
        ("[{ lift = 9000.0 }, { lift = 9100.0 }]", "fails in its first duty cycle"),
    ],
)
def test_infinite_life_and_static_failure_are_drawn(reference, show, loads, verdict):
    job = reference / "job.toml"
    job.write_text(job.read_text() + MORE)
    edit(job, "repeats = 1000", "repeats = 0")
    edit(job, "[{ lift = -300.0 }, { lift = 300.0 }]", loads)
    weldlife.run(job, reference / "out")
    assert verdict in show(reference / "out").inner_text("#verdict")
