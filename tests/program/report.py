"""report.html, as a parser and as a browser see it."""

import json
import os
import shutil
import subprocess
import unittest
from html.parser import HTMLParser
from typing import Any

from harness import PROJECT, ProgramTest, read_rows


class Page(HTMLParser):
    def __init__(self, text: str) -> None:
        super().__init__()
        self.elements: list[tuple[str, dict[str, str | None]]] = []
        self.texts: dict[str, list[str]] = {}
        self.feed(text)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.elements.append((tag, dict(attrs)))

    def handle_data(self, data: str) -> None:
        if self.elements and data.strip():
            self.texts.setdefault(self.elements[-1][0], []).append(data)

    def charts(self) -> dict[str, Any]:
        return dict(zip(self.texts["figcaption"], json.loads(self.texts["script"][0]), strict=True))


class Report(ProgramTest):
    def page(self) -> Page:
        return Page((self.output / "report.html").read_text())

    def test_the_plots_of_a_solve_show_its_rows(self) -> None:
        self.strata("Mesh/Refinements=2..4", "Solver/Preconditioners=hb, mds", "Analysis/Spectrum=true",
                    "Problem/Exact solution=x^2", "Problem/Dirichlet=all: x^2", "Problem/Right-hand side=-2", ranks=2)
        charts = self.page().charts()
        rows = read_rows(self.output)
        self.assertEqual(len(charts), 6)
        self.assertEqual(charts["Condition number against size"]["data"]["datasets"][1]["data"],
                         [{"x": row["unknowns"], "y": row["condition_number"]} for row in rows[1::2]])
        history = charts["Residual history, on the finest mesh"]["data"]["datasets"][0]["data"]
        self.assertEqual([point["y"] for point in history], rows[-2]["residual_history"])
        self.assertEqual(charts["Error in L2"]["data"]["datasets"][0]["label"], "hb, rate 2")

    def test_every_study_has_plots_of_its_own(self) -> None:
        self.strata("Sweep/Parameter=Study", "Sweep/Values=solve; hierarchy; interpolation", "Mesh/Refinements=2",
                    "Solver/Preconditioners=mds, sa-bpx")
        titles = " ".join(self.page().charts())
        for part in ("Iterations", "Time by stage", "Cauchy-Schwarz", "aggregation levels", "against the dimension"):
            self.assertIn(part, titles)

    def test_text_stays_text_and_nothing_is_fetched(self) -> None:
        name = "</script><img src=x onerror=alert(1)>&amp\"'<!--"
        mesh = self.folder / f"{name}.msh"
        mesh.parent.mkdir()
        shutil.copy(PROJECT / "prm" / "meshes" / "plate.msh", mesh)
        self.strata("Sweep/Parameter=Mesh/File", f"Sweep/Values={name}.msh", "Mesh/Refinements=0")
        page = self.page()
        self.assertIn(f"{name}.msh", page.texts["td"])
        self.assertEqual(page.charts()["Time by stage"]["data"]["labels"], [f"mds, {name}.msh"])
        self.assertEqual([tag for tag, attributes in page.elements if {"src", "href"} & attributes.keys()], [])

    @unittest.skipUnless(shutil.which("chromium"), "it needs Chromium")
    def test_a_browser_draws_every_plot(self) -> None:
        self.strata("Mesh/Refinements=2, 3", "Sweep/Parameter=Dimension", "Sweep/Values=1; 2")
        options = ["--headless", "--disable-gpu", "--no-first-run", "--disable-background-networking",
                   "--disable-component-update", "--disable-sync", f"--user-data-dir={self.folder}/profile"]
        options += ["--no-sandbox"] if os.geteuid() == 0 else []
        drawn = subprocess.run(["chromium", *options, "--dump-dom", (self.output / "report.html").as_uri()],
                               capture_output=True, text=True, timeout=120, check=True).stdout
        # Chart.js sizes a canvas when it takes it over.
        self.assertEqual(["width" in attributes for tag, attributes in Page(drawn).elements if tag == "canvas"],
                         4 * [True])


if __name__ == "__main__":
    unittest.main()
