import re

import pytest
from playwright.sync_api import expect
from running import load, run, sql

expect.set_options(timeout=60_000)

NAMES = [
    "<script>alert(1)</script><img src=x onerror=alert(2)>",
    "**bold** [link](x) :red[a] $x$ <b>b</b>",
    "=1+1",
    "'); DROP TABLE specimens; --",
]
HEADINGS = "project,sample,location,depth_m,liquid_limit_pct,plastic_limit_pct,void_ratio,k_m_s\n"
ODD_NAMES = HEADINGS + "".join(f"{NAMES[1]},{name},{name},2,45,20,0.7,2.6e-9\n" for name in NAMES)
ODD_NAMES += f"{NAMES[1]},{NAMES[0]}!,,,20,45,,\n"


def tile(page, name):
    return page.locator(".k-tiles div").filter(has=page.get_by_text(name, exact=True)).locator("dd")


def choose(page, label, option):
    page.get_by_role("combobox", name=label).click()
    page.get_by_role("option").filter(has_text=option).first.click()


def search(page, text):
    page.get_by_role("textbox", name="Search").fill(text)
    page.keyboard.press("Enter")


def assert_names_are_text(page):
    expect(page.get_by_test_id("stException")).to_have_count(0)
    expect(page.locator("img[src=x], a[href=x], .k-table b, .k-table strong, .katex")).to_have_count(0)


def test_every_page_shows_the_examples(pages, page, examples_warehouse):
    specimens = sql(examples_warehouse, "FROM permeability ORDER BY sample")
    tested = specimens.filter(specimens["sample"].is_unique())
    tested = tested.drop_nulls(["k_measured_m_s", "k_estimate_m_s", "curve_origin", "liquid_limit_pct"])
    wanted = tested.row(-1, named=True)
    with pages.serving(examples_warehouse) as (address, _):
        page.goto(address)
        expect(tile(page, "Specimens")).to_have_text(str(specimens.height))
        for title, charts in zip(pages.PAGES, (2, 3, 2, 3, 0), strict=True):
            pages.go_to(page, title)
            expect(page.get_by_test_id("stException")).to_have_count(0)
            assert page.locator(".js-plotly-plot").count() >= charts
            assert "0.0000" not in page.get_by_test_id("stMain").inner_text()
        expect(page.get_by_role("cell", name="gradation_not_monotone").first).to_be_visible()

        pages.go_to(page, "Specimen")
        search(page, wanted["location"])
        expect(page.locator(".k-heading").first).to_contain_text(wanted["location"])
        pages.wait_until_drawn(page, "Specimen")
        choose(page, "Specimen", wanted["sample"])
        expect(page.locator(".k-heading").first).to_have_text(wanted["sample"])
        pages.wait_until_drawn(page, "Specimen")
        for name, column in (("Measured k at 20 °C", "k_measured_m_s"), ("Estimated k", "k_estimate_m_s")):
            text = tile(page, f"{name} (m/s)").inner_text()
            assert re.fullmatch(r"\d\.\d+e-\d+", text)
            assert float(text) == pytest.approx(wanted[column], rel=0.05, abs=0)
        origin = page.get_by_role("row").filter(has_text="Permeability test").locator("td").all_inner_texts()
        assert origin[-2:] == [wanted["source_file"], str(wanted["source_line"])]
        expect(page.locator(".legendtext", has_text="A-line")).to_be_visible()

        choose(page, "Soil type", "clay")
        page.keyboard.press("Escape")
        pages.go_to(page, "Overview")
        expect(tile(page, "Specimens")).to_have_text(str(specimens.filter(soil_group="clay").height))


def test_names_stay_text_and_a_new_load_appears_by_itself(pages, page, tmp_path):
    warehouse = load(tmp_path, {"first.csv": ODD_NAMES})
    (linked,) = sql(warehouse, "FROM specimens WHERE sample LIKE '<script%'")["specimen_id"]
    with pages.serving(warehouse) as (address, _):
        page.goto(f"{address}/specimen?id={linked}")
        expect(page.locator(".k-heading").first).to_have_text(NAMES[0])
        for name in NAMES[1:]:
            search(page, name)
            expect(page.locator(".k-heading").first).to_have_text(name)
            assert_names_are_text(page)
        choose(page, "Project", NAMES[1])
        pages.go_to(page, "Site")
        page.get_by_text("List the specimens and their k").click()
        expect(page.locator("td a")).to_have_count(len(NAMES))
        assert set(NAMES) == set(page.locator("td a").all_inner_texts())
        assert set(NAMES) <= set(page.locator(".annotation-text").all_text_contents())
        assert_names_are_text(page)

        pages.go_to(page, "Overview")
        expect(tile(page, "Specimens")).to_have_text("4")
        load(tmp_path, {"second.csv": f"{HEADINGS}{NAMES[1]},late,BH9,1,50,22,0.8,1e-9\n"})
        expect(tile(page, "Specimens")).to_have_text("5")


def test_the_report_draws_its_charts_offline_and_keeps_names_as_text(page, tmp_path):
    warehouse = load(tmp_path, {"first.csv": ODD_NAMES})
    run("report", tmp_path / "report.html", "-w", warehouse, "--project", NAMES[1])
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.locator("h1")).to_have_text(f"Permeability report: {NAMES[1]}")
    expect(page.locator("figure:has(.xtick)")).to_have_count(6)
    assert set(NAMES) <= set(page.locator(".annotation-text").all_text_contents())
    assert {*NAMES, NAMES[0] + "!", "2.6e-9"} <= set(page.locator("td").all_text_contents())
    assert_names_are_text(page)
    assert page.evaluate("document.body.scrollWidth") == 700
