"""Reports of folders whose p-values are chosen."""

import csv
import html
import math
import os
import re
import shutil
import subprocess
import sys
import tracemalloc
from dataclasses import replace

import matplotlib
import numpy as np
import pytest

from simulations.cli import main
from simulations.loading.request import load_request
from simulations.reporting import write_report
from simulations.reporting.arrangement import figure_layouts, pivot, table_layouts
from simulations.reporting.loops import nested_loops
from simulations.reporting.summary import summarize
from simulations.store.folder import open_results
from simulations.study.definition import GridCell, Layout
from simulations.study.scenario import Scenario
from simulations.study.variant import Variant

AWKWARD = r"=<img src=x> $\oops & 5% | _#{"


def sheet(results, name="rates.csv"):
    with (results.folder / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def text(results, name):
    return (results.folder / name).read_text("utf-8")


def table(results, name):
    lines = [line for line in text(results, f"tables/{name}.md").splitlines() if line.startswith("|")]
    header, _, *rows = ([entry.strip() for entry in re.split(r"(?<!\\)\|", line)[1:-1]] for line in lines)
    return [header, *rows]


def files(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def tool(name):
    return shutil.which(name) or pytest.skip(f"{name} is not on PATH")


@pytest.fixture(scope="module")
def paper(study, store, counted, published):
    """The published rates exactly, but for wild at 8 % everywhere."""

    def pvalues(cell, method):
        if not cell.holds:
            return counted(round(1500 * float(cell.axes["shift"])), 5000)
        rate = 0.08 if method == "wild" else published[cell.scenario.key, method.removesuffix("-2017")]
        return counted(round(5000 * rate), 5000)

    results = store(study("paper"), pvalues)
    return results, write_report(results)


@pytest.fixture(scope="module")
def awkward(study, store):
    """Unfinished, with failures, two alphas, full p-values, and markup wherever a user can put text."""
    cells = tuple(replace(cell, axes=cell.axes | {"n": AWKWARD + cell.axes["n"]}) for cell in study().cells)
    layout = Layout(AWKWARD, {}, [["shift"]], "n")
    changes = {"tables": {"levels": layout}, "figures": {"own": layout}, "code": {"wild": "a+b"}}
    design = study(
        name=AWKWARD, cells=cells, alphas=(0.01, 0.05), exact_up_to=1.0, methods=("wild", "_mine"), **changes
    )

    def pvalues(cell, method):
        grid = (np.arange(1, 1001) / 1000) ** (1 if cell.holds else 2)
        return grid if method == "wild" else [] if cell == cells[-1] else [np.nan] * 100 + [*grid[1::2]]

    results = store(design, pvalues, message=AWKWARD)
    return results, write_report(results)


def test_rates_csv_has_the_fixed_columns(paper):
    rows = sheet(paper[0])
    axes = "table,d,distribution,covariance,var1,var2,n1,n2,m,shift"
    assert ",".join(rows[0]) == f"{axes},method,runs,rejections,failures,rate,mcse"
    assert len(rows) == 258 * 3
    assert ",".join(rows[1].values()).startswith(
        "continuous,4,normal,S1,1,1,10,10,0,0,wild-2017,5000,260,0,0.052,"
    )
    assert float(rows[1]["mcse"]) == pytest.approx(math.sqrt(0.052 * 0.948 / 5000))


def test_the_tables_have_the_papers_layout_and_its_numbers(paper):
    def row(name, number):
        return "|".join(table(paper[0], name)[number])

    assert row("continuous", 0).startswith(
        "d|distribution|covariance|(n1, n2)|wild: m = 0|10|30|50|wild-2017"
    )
    assert row("continuous", 1) == "4|normal|S1|(10, 10)|8.0|8.0|8.0|8.0|5.2|5.5|5.5|5.5|8.0|5.8|5.8|5.5"
    assert row("continuous", 22) == "||S2|(10, 10)|8.0|8.0|8.0|8.0|4.9|4.4|4.5|5.1|7.6|6.3|5.6|5.7"
    assert row("heteroscedastic", 18) == "||(20, 10)|8.0|8.0|8.0|8.0|0.8|2.1|3.3|3.6|4.4|4.6|4.5|4.9"
    assert row("ordinal", 7) == "8|S1|(10, 10)|8.0|8.0|8.0|8.0|6.4|5.8|5.1|4.8|8.7|6.7|5.9|5.6"
    assert row("power", 2) == "|||wild-2017|5.5|15.0|30.0|45.0|60.0|90.0"
    assert "0.31 points" in text(paper[0], "tables/ordinal.md")
    for suffix in ("png", "pdf"):
        pictures = {path.stem for path in paper[0].folder.glob(f"figures/*.{suffix}")}
        assert pictures == {"reproduced", "levels", "loops-level", "power", "power-heteroscedastic"}


def test_z_has_both_monte_carlo_errors_and_the_rounding(paper, published):
    rates = np.array([rate for (_, column), rate in published.items() if column == "wild"])
    z = (0.08 - rates) / np.sqrt((0.08 * 0.92 + rates * (1 - rates)) / 5000 + 0.001**2 / 12)
    figures = f"RMS z {np.sqrt(np.mean(z**2)):.2f}, largest |z| {z.max():.1f}, 216 cells"
    assert f"\nwild differs from the published wild rates: {figures}." in paper[1]
    assert "\nwild-2017 agrees with the published wild rates: RMS z 0.00" in paper[1]
    assert table(paper[0], "reproduced-cells")[1][-3:] == ["8.0", "5.2", f"{z[0]:+.1f}"]


def test_a_method_that_misses_the_published_rates_is_not_said_to_agree(study, store, counted):
    results = store(study("type1", runs=200, methods=("groupwise",)), lambda cell, method: counted(0, 200))
    verdict = write_report(results)
    assert "groupwise DIFFERS from" in verdict
    assert "largest |z| 4.3" in verdict  # 8.7 points over the error at that rate, not over an error of 0


def test_levels_count_each_scenario_once(paper, published):
    rows = {row[0]: row[1:] for row in table(paper[0], "levels")}
    assert rows["method"][:4] == ["cells", "4–6 %", "3.5–6.5 %", "2.5–7.5 %"]
    assert (rows["wild-2017"][:2], rows["groupwise"][:2]) == (["216", "134"], ["216", "143"])
    assert rows["wild"] == ["216", "0", "0", "0", "8.0", "8.0", "8.0"]
    outside = sum(not 0.025 <= round(rate, 3) <= 0.075 for rate in published.values())
    assert len(table(paper[0], "levels-outside")) == 1 + 216 + outside


def test_an_unfinished_study_has_true_counts_and_says_so_everywhere(awkward):
    results, verdict = awkward
    assert "UNFINISHED: 5,800 of 8,000 runs are done (72 %)" in verdict
    assert "versions of the code are mixed: wild" in verdict
    assert 'class="state unfinished"' in text(results, "report.html")
    assert all(
        "(unfinished study)" in path.read_text("utf-8") for path in results.folder.glob("tables/*.[mt]*[dx]")
    )
    assert list(sheet(results)[-1].values())[-7:] == ["0.05", "_mine", "0", "0", "0", "", ""]


def test_failures_are_left_out_of_a_rate_and_bound_it(awkward):
    results, verdict = awkward
    assert list(sheet(results)[3].values())[-7:-1] == ["0.05", "_mine", "600", "25", "100", "0.05"]
    row = sheet(results, "tables/intervals.csv")[3]
    assert [float(row[f"if_failures_{what}"]) for what in ("accept", "reject")] == pytest.approx(
        [25 / 600, 125 / 600]
    )
    assert "Runs of _mine: 300 failed" in verdict
    assert table(results, "failures")[1][3:5] == ["100", "0"]
    assert "5.0 \\*†" in text(results, "tables/levels-alpha-0.05-2.md")


def test_warnings_are_counted_and_keep_their_pvalues(study, store, counted):
    results = store(study(methods=("wild",), cells=study().cells[1:2]), lambda *_: counted(50), warned=[3, 7])
    assert "Runs of wild: 2 warned" in write_report(results)
    assert (sheet(results)[0]["failures"], sheet(results)[0]["rate"]) == ("0", "0.05")


def test_size_adjusted_power_uses_the_cell_without_the_shift(study, store):
    def pvalues(cell, method):
        grid = (np.arange(1, 1001) / 1000) ** (
            1 if cell.holds else 2 + (method == "wild" and "20" in cell.axes["n"])
        )
        return grid / 3 if method == "wild" else grid  # liberal, which must earn it nothing

    results = store(study(exact_up_to=0.08), pvalues)
    write_report(results)
    powers = np.array([row[1:3] for row in table(results, "power-adjusted")[1:]], dtype=float)
    assert powers == pytest.approx(100 * 0.05 ** (1 / np.array([[2, 2], [3, 2]])), abs=0.25)
    [gaps] = table(results, "power-gaps")[1:]
    assert (float(gaps[4]), float(gaps[5]), gaps[6]) == (0, pytest.approx(14.5, abs=0.2), "n=(10, 20)")
    assert (results.folder / "figures/pvalues.png").exists()


def test_an_own_generators_null_cell_is_the_one_that_differs_in_one_axis(study, store):
    def cell(skew, delta):
        scenario = Scenario((2,), (0,), (5, 5), 1, generator="mine", arguments=f"[{skew}, {delta}]")
        return GridCell({"skew": skew, "delta": delta, "truth": delta}, scenario, delta == "0", "declared")

    cells = tuple(cell(skew, delta) for skew in "12" for delta in "01")
    [summary] = summarize(store(study(cells=cells, exact_up_to=1.0), lambda *_: np.arange(1000) / 1000))
    assert [summary.null_partner(one, "wild") for one in cells] == [None, cells[0], None, cells[2]]


def test_paired_differences(paper):
    row = sheet(paper[0], "tables/paired.csv")[0]
    assert list(row.values())[-7:-1] == ["wild", "wild-2017", "5000", "140", "0", "0.028"]


@pytest.mark.parametrize("name", ["paper", "stress", "factorial", None])
def test_every_cell_has_one_place_in_the_tables(study, name):
    layouts = table_layouts(study(name)).values()
    rows = (row for layout, cells in layouts for row in pivot(cells, [], layout.across).rows.values())
    assert sorted(str(cell) for row in rows for cell in row.values()) == sorted(map(str, study(name).cells))


@pytest.mark.parametrize("methods", [("f",), ("wild", "f")])
def test_only_a_fully_crossed_axis_runs_across(study, methods):
    for layout, cells in table_layouts(study("stress", methods=methods)).values():
        arranged = pivot(cells, layout.rows, layout.across)
        assert len(arranged.rows) * len(arranged.columns) == len(cells)


def test_a_study_without_layouts_gets_a_power_figure_if_it_has_power_cells(study):
    layouts = figure_layouts(study(), lambda cell: cell.holds)
    assert {name: layout.across for name, (layout, _) in layouts.items()} == {
        "power": "shift",
        "power-sizes": "n",
    }
    assert not figure_layouts(study("stress"), lambda cell: cell.holds)


@pytest.mark.parametrize("pvalues", [[], [np.nan] * 1000], ids=["no runs", "all failed"])
def test_a_folder_without_a_decision_is_reported(study, store, pvalues):
    results = store(study(exact_up_to=1.0), lambda cell, method: pvalues)
    write_report(results)
    assert {(row["runs"], row["rate"]) for row in sheet(results)} == {(str(len(pvalues)), "")}
    assert not re.search(r"\bnan\b", re.sub('src="[^"]*"', "", text(results, "report.html")))


def test_reports_are_the_same_anywhere_and_leave_nothing_stale(study, store, counted, tmp_path):
    results = store(study(), lambda cell, method: counted(90))
    write_report(results)
    copy = shutil.copytree(results.folder, tmp_path / "elsewhere")
    with matplotlib.rc_context({"text.usetex": True, "font.size": 20}):
        write_report(open_results(copy))
    assert files(copy) == files(results.folder)

    (copy / "figures/mine.png").write_text("mine")
    (copy / "report.tex").write_text("mine")
    with (copy / "report-files.txt").open("a") as listing:
        listing.write("study.json\ntables/../study.json\n")
    write_report(replace(results, folder=copy, study=study(cells=study().cells[1:2], methods=("wild",))))
    assert (copy / "report.tex").read_text() == "mine"
    left = {name.replace(os.sep, "/") for name in files(copy) if not name.startswith("blocks")}
    assert left == {
        "study.json",
        "rates.csv",
        "report.html",
        "report-files.txt",
        "figures/mine.png",
        "tables/intervals.csv",
        "report.tex",
        "text/the-study.md",
        "text/the-study.tex",
        "tables/axes.md",
        "tables/axes.tex",
        "tables/rates.md",
        "tables/rates.tex",
    }


def test_one_scenario_is_in_memory_at_a_time(paper):
    tracemalloc.start()
    summarize(paper[0])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 251 * 3 * 5000 * 8 / 20


def test_a_report_loads_no_heavy_library_but_matplotlib():
    heavy = "{'scipy', 'pandas', 'numba'} & set(sys.modules)"
    code = f"import sys, simulations.reporting.sections; sys.exit(bool({heavy}))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_spreadsheet_runs_no_label(awkward):
    assert sheet(awkward[0])[0]["n"] == f"'{AWKWARD}(10, 10)"


@pytest.mark.parametrize("packages", ["booktabs", "booktabs,graphicx"])
def test_the_latex_compiles(paper, awkward, tmp_path, packages):
    tables = [
        path.read_text("utf-8") for one in (paper, awkward) for path in one[0].folder.glob("tables/*.tex")
    ]
    document = [
        rf"\documentclass{{article}}\usepackage{{{packages}}}\begin{{document}}",
        *tables,
        r"\end{document}",
    ]
    (tmp_path / "all.tex").write_text("\n\\clearpage\n".join(document), "utf-8")
    command = [tool("pdflatex"), "-interaction=nonstopmode", "-no-shell-escape", "all.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]
    if "graphicx" in packages:
        assert not re.search("Overfull|too large", done.stdout)


def test_the_page_works_alone_in_a_browser(awkward, tmp_path):
    # The page's own policy forbids scripts, so the probe looks at it from a frame around it.
    probe = """<body><iframe width="400" srcdoc="{}" onload="const page = this.contentDocument;
        document.body.textContent = [
          page.querySelector('h1').textContent,
          [...page.images].filter(image => image.naturalWidth > 500).length + ' of ' + page.images.length,
          [...page.links].every(link => page.getElementById(link.hash.slice(1))),
          page.documentElement.scrollWidth <= 400,
          this.contentWindow.getComputedStyle(page.querySelector('td.power1')).backgroundColor,
        ].join(' ; ')"></iframe>"""
    (tmp_path / "probe.html").write_text(probe.format(html.escape(text(awkward[0], "report.html"))), "utf-8")
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    flags += " --disable-component-update --disable-sync --dump-dom"
    root = ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [tool("chromium"), *flags.split(), *root, f"--user-data-dir={tmp_path / 'profile'}"]
    done = subprocess.run(
        [*command, (tmp_path / "probe.html").as_uri()], capture_output=True, text=True, timeout=120
    )
    assert f"<body>{AWKWARD} ; 6 of 6 ; true ; true ; rgb(233, 227, 243)" in html.unescape(done.stdout)


def test_the_report_says_how_the_data_were_made(paper):
    words = text(paper[0], "text/the-study.md")
    for phrase in (
        "(distribution = normal or lognormal):** Continuous data are",
        "S1 is a correlation of 0.5 between any two outcomes",
        "outcome j being uniform on j + 1 categories",
        "10 to 70 subjects, with 4 or 8 outcomes",
        "draw 5,000 resamples",
    ):
        assert phrase in words
    assert "taken as true in 216 of 251 different cells." in paper[1]


def test_nested_repeated_and_own_designs_are_described(tmp_path, store, counted):
    (tmp_path / "odd.yaml").write_text("""
        methods: [f]
        grids:
          nested: {design: 2/3, term: B, n: 5, d: 2, distribution: floored}
          own: {design: 3, contrast: [[1, -1, 0]], n: 5, d: 1}
          repeated: {design: 2, within: 3, term: T, n: 9, d: 1, serial: [[S2, strong]],
                     trend: [0, 1], gaps: 0.2}
    """)
    results = store(load_request([f"study={tmp_path / 'odd.yaml'}"]).study, lambda *_: counted(50))
    write_report(results)
    words = text(results, "text/the-study.md")
    for phrase in (
        "nested in A",
        "(1, -1, 0)",
        "floored is normal",
        "strong is a correlation of 0.9",
        "20 %",
    ):
        assert phrase in words
    assert "resamples" not in text(results, "report.html")  # f draws none
    assert (results.folder / "figures/power.pdf").exists()  # along trend


def test_a_method_with_its_own_hypothesis_has_its_own_null_cells(study, store, counted):
    levene = Variant("levene", tests="equal variances", holds=[{"n": ["(10, 10)"]}])
    own = study(methods=("wild", "levene"), variants={"levene": levene})
    results = store(
        own, lambda cell, method: counted(50 if method == "wild" or "20" not in str(cell) else 980)
    )
    verdict = write_report(results)
    assert "Hypothesis of levene: equal variances, taken as true in 2 of 4 cells." in verdict
    assert table(results, "levels")[2] == ["levene", "2", "2", "2", "2", "5.0", "5.0", "5.0"]
    assert main(["check", str(results.folder), "--nominal"]) == 0


def test_cells_that_do_not_say_whether_the_hypothesis_holds_get_advice(study, store, counted):
    cells = tuple(replace(cell, holds=False, basis="unknown") for cell in study().cells[:1])
    verdict = write_report(store(study(cells=cells), lambda *_: counted(50)))
    assert "known to be true in no cell" in verdict and "Add the axis holds" in verdict


def test_power_that_lies_on_no_curve_gets_a_nested_loop_plot(study, store, counted):
    cells = (replace(cell, holds=False, axes={"label": "abcd"[i]}) for i, cell in enumerate(study().cells))
    results = store(study(cells=tuple(cells)), lambda *_: counted(500))
    write_report(results)
    assert [path.name for path in results.folder.glob("figures/*.png")] == ["loops-power.png"]


@pytest.mark.parametrize("scale", [1e-4, 1e-2, 1, 1e5])
def test_long_numbers_leave_the_name_of_their_axis_clear(study, store, counted, scale):
    summary = summarize(store(study(), lambda *_: counted(50)))[0]
    heights = {(("cell", str(i)),): scale * (i - 2) for i in range(4)}
    [picture] = nested_loops(summary, "loops", ("Heading", "Bias"), {summary.study.methods[0]: heights})
    figure = picture.figure
    figure.draw_without_rendering()
    [name] = (text.get_window_extent() for text in figure.texts if text.get_text() == "Bias")
    assert all(tick.get_window_extent().x0 > name.x1 for tick in figure.axes[0].get_yticklabels())


def test_the_whole_report_compiles(paper, awkward):
    for folder in (paper[0].folder, awkward[0].folder):
        command = [
            tool("pdflatex"),
            "-interaction=nonstopmode",
            "-no-shell-escape",
            "-draftmode",
            "report.tex",
        ]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
        assert done.returncode == 0, done.stdout[-2000:]
        assert not re.search("Overfull|too large", done.stdout)
