"""report.html, as a parser sees it."""

import base64
import io
import json
import re
import shutil
import unittest
from html.parser import HTMLParser
from typing import Any

from PIL import Image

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
        titles = [str(attributes["aria-label"]) for tag, attributes in self.elements if tag == "canvas"]
        return dict(zip(titles, json.loads(self.texts["script"][0]), strict=True))

    def pictures(self) -> list[list[bytes]]:
        """Rows of pixels from the top. A pixel is 0 outside the domain, and else its band of colour, from 1 to 20."""
        pictures = []
        for source in (str(attributes["src"]) for tag, attributes in self.elements if tag == "img"):
            png = Image.open(io.BytesIO(base64.b64decode(source.removeprefix("data:image/png;base64,"), validate=True)))
            bands = png.tobytes()
            assert png.convert("RGBA").getchannel("A").tobytes().count(0) == bands.count(0), "the outside is clear"
            pictures.append([bands[j * png.width:(j + 1) * png.width] for j in range(png.height)])
        return pictures


class Report(ProgramTest):
    def page(self) -> Page:
        return Page((self.output / "report.html").read_text())

    def test_the_plots_of_a_solve_show_its_rows(self) -> None:
        self.strata("Mesh/Refinements=2..4", "Solver/Preconditioners=hb, mds", "Analysis/Spectrum=true",
                    "Problem/Exact solution=x^2", "Problem/Dirichlet=all: x^2", "Problem/Right-hand side=-2", ranks=2)
        charts = self.page().charts()
        rows = read_rows(self.output)
        self.assertEqual(charts["Condition number against the number of levels"]["data"]["datasets"][0]["data"],
                         [{"x": row["levels"], "y": row["condition_number"]} for row in rows[::2]])
        ends = charts["The eigenvalues that were computed, on the finest mesh"]["data"]["datasets"][1]["data"]
        self.assertEqual([point["x"] for point in ends], [rows[-1]["lambda_min"], rows[-1]["lambda_max"]])
        of_methods, of_stages = ({series["borderColor"] for series in charts[title]["data"]["datasets"]}
                                 for title in ("Iterations against size", "Time by stage, on the finest mesh"))
        self.assertEqual((len(of_methods), len(of_stages), of_methods & of_stages), (2, 3, set()))
        self.assertNotIn("backend", self.page().texts["th"])
        self.assertEqual(charts["Condition number against size"]["data"]["datasets"][1]["data"],
                         [{"x": row["unknowns"], "y": row["condition_number"]} for row in rows[1::2]])
        history = charts["Residual history, on the finest mesh"]["data"]["datasets"][0]["data"]
        self.assertEqual([point["y"] for point in history], rows[-2]["residual_history"])
        self.assertEqual(charts["Error in L²"]["data"]["datasets"][0]["label"], "hb, rate 2")

    def test_the_mesh_has_its_materials_and_parts(self) -> None:
        self.strata(str(PROJECT / "prm" / "roof.prm"), "Mesh/Refinements=0", f"Output/Directory={self.output}", ranks=2)
        page = self.page()
        colours = [str(attributes["style"]).removeprefix("background:") for tag, attributes in page.elements
                   if tag == "i"]
        names = dict(zip(colours, (name.strip() for name in page.texts["i"]), strict=True))
        areas, heights = dict.fromkeys(names.values(), 0), {}
        for shape in (attributes for tag, attributes in page.elements if tag == "path"):
            polygons = [[int(number) for number in text.strip("z").split()] for text in str(shape["d"]).split("M")[1:]]
            if shape["fill"] == "none":
                heights[names[str(shape["stroke"])]] = {y for polygon in polygons for y in polygon[1::2]}
            else:
                (a, b, c, d, e, f), = polygons
                areas[names[str(shape["fill"])]] += abs((c - a) * (f - b) - (d - b) * (e - a))
        for name, values in read_rows(self.output)[0]["material_values"].items():
            self.assertAlmostEqual(areas[name] / sum(areas.values()), values["size"] / (0.5 * 0.0475), delta=0.002)
            self.assertIn(f"in {name}", page.texts["td"])
        self.assertEqual(heights["outside"], {0})
        self.assertEqual(heights["inside"], {max(heights["in no group (0)"])})

        self.strata("Dimension=3", "Mesh/Subdivisions=2", "Mesh/Refinements=1", "Output/Overwrite=true")
        self.assertEqual(sum(tag == "path" for tag, _ in self.page().elements), 6 * 4)
        self.assertEqual(set(self.page().texts["i"]), {"left", "right", "bottom", "top", "back", "front"})

        # A large mesh is drawn as runs of pixels. The L-shape covers three quarters of its box.
        self.strata("Mesh/Geometry=l-shape", "Mesh/Subdivisions=200", "Mesh/Refinements=0")
        runs, = (str(attributes["d"]) for _, attributes in self.page().elements if "shape-rendering" in attributes)
        self.assertEqual(sum(map(int, re.findall(r"h(\d+)v1", runs))), 0.75 * 700 * 700)

    def test_the_picture_shows_the_solution(self) -> None:
        plane = ("Problem/Dirichlet=all: x + 3 * y", "Problem/Right-hand side=0", "Mesh/Refinements=2")
        for ranks, settings in ((1, ["Mesh/Cells=simplices"]), (2, ["Problem/Degree=3"]), (2, ["Solver/Backend=grid"]),
                                (1, ["Adaptivity/Cycles=1"]), (3, ["Dimension=3"]), (2, ["Dimension=4"])):
            with self.subTest(settings=settings):
                self.strata(*plane, *settings, ranks=ranks)
                page = self.page()
                self.assertEqual(page.texts["h2"][0], "The answer")
                rows = page.pictures()[0]
                n = len(rows)
                self.assertLess(max(abs(rows[j][i] - 0.5 - 5 * ((i + 0.5) + 3 * (n - j - 0.5)) / n)
                                    for j in range(0, n, 7) for i in range(0, n, 7)), 0.55)
                self.assertEqual(len(page.pictures()),
                                 3 if "Dimension" in settings[0] else 2 if "Cycles" in settings[0] else 1)

        self.strata("Mesh/Geometry=l-shape", "Mesh/Refinements=2")
        self.assertAlmostEqual(sum(row.count(0) for row in self.page().pictures()[0]) / n ** 2, 0.25, places=2)
        self.strata("Mesh/Refinements=2", "Output/Solution=false")
        self.assertIn("There is no picture", " ".join(self.page().texts["p"]))

    def test_adaptive_cycles_show_their_mesh_and_their_estimates(self) -> None:
        self.strata("Mesh/Cells=simplices", "Mesh/Refinements=1", "Adaptivity/Cycles=5",
                    "Adaptivity/Refine where=x + y < 3 * h", ranks=2)
        page, rows = self.page(), read_rows(self.output)
        measured, optimal = (series["data"] for series in
                             page.charts()["Estimated error in the energy norm"]["data"]["datasets"])
        self.assertEqual(measured, [{"x": row["unknowns"], "y": row["estimate"]} for row in rows])
        self.assertAlmostEqual(optimal[0]["y"] / optimal[1]["y"], (optimal[1]["x"] / optimal[0]["x"]) ** 0.5)
        # From the refined corner at the lower left to the opposite one, the cells only grow. Equal ones may differ
        # by a band.
        pixels = page.pictures()[1]
        n = len(pixels)
        bands = [band for k in range(0, n - 3, 5) if (band := pixels[n - 1 - k][k + 3]) <= 20]
        self.assertLessEqual(max(abs(a - b) for a, b in zip(bands, sorted(bands))), 1)
        self.assertGreater(bands[-1] - bands[0], 15)

    def test_the_answer_is_plotted_against_a_swept_value(self) -> None:
        self.strata("Sweep/Parameter=Problem/Constants", "Sweep/Values=f = 1; f = 2; f = 5", "Mesh/Refinements=2",
                    "Problem/Right-hand side=f", "Output/Probes=0.5, 0.5")
        self.assertEqual(self.page().charts()["The probes against f"]["data"]["datasets"][0]["data"],
                         [{"x": f, "y": row["probes"][0]} for f, row in zip((1, 2, 5), read_rows(self.output))])

    def test_every_study_has_plots_of_its_own(self) -> None:
        self.strata("Sweep/Parameter=Study", "Sweep/Values=solve; hierarchy; interpolation", "Mesh/Refinements=2",
                    "Solver/Preconditioners=mds, sa-bpx")
        titles = " ".join(self.page().charts())
        for part in ("Iterations", "Time by stage", "Cauchy–Schwarz", "Jackson", "aggregation levels"):
            self.assertIn(part, titles)

    def test_text_stays_text_and_nothing_is_fetched(self) -> None:
        name = "</script><img src=x onerror=alert(1)>&amp\"'<!--"
        mesh = self.folder / f"{name}.msh"
        mesh.parent.mkdir()
        shutil.copy(PROJECT / "prm" / "meshes" / "plate.msh", mesh)
        self.strata("Sweep/Parameter=Mesh/File", f"Sweep/Values={name}.msh", "Mesh/Refinements=0")
        page = self.page()
        self.assertIn(f"{name}.msh", page.texts["td"])
        self.assertEqual(page.charts()["Time by stage"]["data"]["labels"], [f"auto, {name}.msh"])
        self.assertEqual([str(attributes[name])[:5] for tag, attributes in page.elements
                          for name in {"src", "href"} & attributes.keys()], ["data:"])


if __name__ == "__main__":
    unittest.main()
