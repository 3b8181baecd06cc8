"""`weldlife open` in the real Chromium."""

import json
import shutil
from contextlib import contextmanager

import numpy as np
import pytest
import tomli_w
from pytest import approx

import weldlife
from pages import opened
from support import cli, edit

pytestmark = pytest.mark.hosts
NAME = "<img src=x> & co"


@contextmanager
def browsing(file):
    from playwright.sync_api import sync_playwright

    problems = []
    with opened(file) as server, sync_playwright() as driver:
        flags = ["--disable-gpu-compositing", "--enable-unsafe-swiftshader"]
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
        page = browser.new_page(viewport={"width": 1280, "height": 720})
        page.set_default_timeout(240_000)
        own = (f"http://{server.host}/", "data:", "blob:")
        page.context.on("weberror", lambda error: problems.append(error.error))
        page.context.on("console", lambda m: m.type == "error" and problems.append(m.text))
        page.context.on("request", lambda r: r.url.startswith(own) or problems.append(r.url))
        page.goto(server.url)
        settle(page)
        yield page
        browser.close()
    assert not problems


def settle(page):
    page.evaluate("() => new Promise((done) => requestAnimationFrame(() => setTimeout(done, 100)))")
    page.wait_for_selector("body[aria-busy=false]")


def pixel(page, point):
    return page.evaluate("async (point) => (await import('/viewer.js')).project(point)", point)


def click(page, *point):
    page.mouse.click(*pixel(page, point))
    settle(page)


def enter(page, label, value):
    page.get_by_label(label, exact=True).fill(str(value))
    page.keyboard.press("Tab")
    settle(page)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()
    settle(page)
    assert not page.inner_text("#error") or page.is_hidden("#error")


def summary(folder):
    return json.loads((folder / "results" / "summary.json").read_text())


def life(results):
    return results["assessments"]["code"]["life"]["95"]


def test_from_the_ladders_solids_to_a_verdict_in_five_clicks(tmp_path):
    cli("example", "ladder-chassis", tmp_path)
    (job := tmp_path / "job.toml").unlink()
    with browsing(tmp_path / "ladder.geo") as page:
        click(page, 0, 182, 0)
        click(page, 0, -182, 0)
        press(page, "Add a load")
        click(page, 525, -207, -80)
        press(page, "Run")
        assert page.inner_text("#verdict h2") in ("Passes", "Fails")
        first = summary(tmp_path)
        page.screenshot(path=tmp_path / "page.png")

        (load,), (support,) = (first["job"]["model"][key] for key in ("load_point", "support"))
        assert load["point"] == approx([525, -204, -80], abs=0.01)
        assert {corner[0] for facet in support["facets"] for corner in facet} == {0}
        assert life(weldlife.run(job)) == life(first)
        shown = page.inner_text("#verdict").partition("The life is ")[2].split()[0]
        assert float(shown.replace(",", "")) == approx(life(first), rel=0.005)
        # The same places, as one would type them.
        typed = first["job"]["model"] | {
            "support": [{"name": "front", "plane": {"x": 0}}],
            "load_point": [{"name": "Load 1", "rim": [525, -204, -72]}],
        }
        (tmp_path / "typed.toml").write_text(tomli_w.dumps(first["job"] | {"model": typed}))
        assert life(weldlife.run(tmp_path / "typed.toml")) == approx(life(first), rel=1e-3)

        page.locator("tr[tabindex]").nth(1).click()
        settle(page)
        weld = page.inner_text("tr.chosen td")
        rows = page.evaluate("async () => (await import('/result.js')).rows()")
        assert rows[1]["weld"] == weld and "stress range" in page.inner_text("#panel")
        assert pixel(page, rows[1]["at"]) == approx([430, 360], abs=1)
        with page.expect_popup() as popup:
            page.get_by_text("Open the report").click()
        popup.value.wait_for_selector("body[data-drawn]")
        popup.value.close()

        press(page, "Loads")
        enter(page, "Load 1 Fz to", -2000)
        assert summary(tmp_path)["solver"]["from_cache"]
        # The slope is 3 up to the knee at 1e7 cycles, and 5 beyond it.
        at_slope_3 = min(life(first), 1e7 * (life(first) / 1e7) ** (3 / 5))
        assert life(summary(tmp_path)) == approx(at_slope_3 / 8, rel=0.01)


def test_a_job_opens_whole_and_takes_a_history(reference, tmp_path):
    job = reference / "job.toml"
    edit(job, 'name = "rig"', f'# On the rig.\nname = "{NAME}"')
    before, history = job.read_text(), tmp_path / "new road.csv"
    np.savetxt(history, [[0, 0], [9000, 200], [0, 0]], "%g", ",", header="a,lift", comments="")
    with browsing(job) as page:
        assert NAME in page.inner_text("#panel") and job.read_text() == before
        page.get_by_label("File", exact=True).set_input_files(history)
        settle(page)
        page.get_by_label("Column of pull").select_option("a")
        settle(page)
        enter(page, "lift to", "1,5")
        page.get_by_role("button", name="Run").click()
        assert "Write a number" in page.inner_text("#error")
        page.get_by_role("button", name="Result").click()
        enter(page, "lift to", 400)
        press(page, "Run")
        (reference / "new road.csv").touch()
        page.get_by_role("button", name="Run").click()
        page.get_by_text("Out of date").wait_for()
    results = weldlife.run(job)
    assert life(results) == life(summary(reference))
    assert results["job"]["event"][0]["columns"] == {"pull": "a", "lift": "lift"}
    assert results["job"]["event"][1]["between"][1] == {"lift": 400}
    assert "# On the rig." in job.read_text() and before.endswith(job.read_text()[-300:])
