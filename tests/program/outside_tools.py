"""The program in a German locale, its report in Chromium, and its table in LaTeX. Each fails without its tool."""

import json
import os
import shutil
import subprocess
import unittest
from xml.etree import ElementTree

from harness import PROJECT, ProgramTest, command, read_rows, without_times
from report import Page

# Leaves in the title what was drawn: for each series its points inside the axes, and the pixels of its colour there.
INSPECTION = """<script>
const drawn = canvas => {
  const chart = Chart.getChart(canvas), {left, top, right, bottom} = chart.chartArea;
  const area = chart.ctx.getImageData(left - 4, top - 4, right - left + 8, bottom - top + 8);
  const pixels = new Uint32Array(area.data.buffer);
  const isInside = ({x, y}) => x > left - 1 && x < right + 1 && y > top - 1 && y < bottom + 1;
  return chart.data.datasets.map(({borderColor}, k) => {
    const colour = parseInt('ff' + borderColor.slice(1).match(/../g).reverse().join(''), 16);
    return {points: chart.getDatasetMeta(k).data.filter(isInside).length,
            pixels: pixels.filter(pixel => pixel === colour).length};
  });
};
const saved = link => (link.onclick(), decodeURIComponent(link.href.replace('data:image/svg+xml,', '')));
addEventListener('load', () => document.title = JSON.stringify({
  files: [...document.querySelectorAll('a[download]')].map(saved),
  plots: [...document.querySelectorAll('canvas')].map(drawn),
  pictures: [...document.images].map(image => image.naturalWidth),
  too_wide: [...document.querySelectorAll('body, .table')].filter(box => box.scrollWidth > box.clientWidth).length}));
</script>"""


class OutsideTools(ProgramTest):
    def test_the_locale_and_the_name_of_the_folder_do_not_matter(self) -> None:
        self.run_here("localedef", "-i", "de_DE", "-f", "UTF-8", self.folder / "de_DE.UTF-8")
        german = os.environ | {"LC_ALL": "de_DE.UTF-8", "LOCPATH": str(self.folder)}
        self.assertEqual(subprocess.check_output(["locale", "decimal_point"], env=german), b",\n")

        folder = self.folder / os.fsdecode(b"Gr\xf6\xdfe 1,5 #2; \xe2\x82\xac")
        shutil.copytree(PROJECT / "prm", folder)
        # Gmsh's library reads this version of the format, and it sets the locale.
        self.run_here("gmsh", PROJECT / "prm" / "meshes" / "nafems-t4.msh", "-save", "-format", "msh1", "-o", "old.msh")
        for study in (["plate.prm", "Mesh/Refinements=1"], ["compare.prm", "Mesh/File=old.msh", "Mesh/Refinements=1"]):
            self.strata(str(PROJECT / "prm" / study[0]), *study[1:], "Output/Directory=plain", "Output/Overwrite=true")
            for arguments, directory in (([str(folder / study[0]), *study[1:]], "first"),
                                         (["first/parameters.prm"], "again")):
                subprocess.run(command(*arguments, f"Output/Directory={directory}", "Output/Overwrite=true", "--quiet"),
                               cwd=self.folder, check=True, env=german)
                self.assertEqual(without_times(read_rows(self.folder / directory)),
                                 without_times(read_rows(self.folder / "plain")))

    def check_in_browser(self, *arguments: str) -> None:
        self.strata(*arguments)
        report = (self.output / "report.html").read_text()
        # The window cannot be as narrow as a phone, so the page is.
        narrow = self.folder / "narrow.html"
        narrow.write_text(report.replace("<body>", '<body style="width: 330px">') + INSPECTION)
        options = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
                   "--disable-component-update", "--disable-sync", f"--user-data-dir={self.folder}/profile"]
        options += ["--no-sandbox"] if os.geteuid() == 0 else []
        shown = subprocess.run(["chromium", *options, "--dump-dom", narrow.as_uri()],
                               capture_output=True, text=True, timeout=120, check=True).stdout
        found = json.loads(Page(shown).texts["title"][0])

        self.assertEqual(found["too_wide"], 0)
        self.assertEqual(found["pictures"], [len(rows[0]) for rows in Page(report).pictures()])
        self.assertGreaterEqual(len(found["plots"]), 3)
        for (title, chart), drawn, file in zip(Page(report).charts().items(), found["plots"], found["files"],
                                               strict=True):
            with self.subTest(title):
                svg = ElementTree.fromstring(file)
                self.assertEqual(svg.findtext("{*}title"), title)
                self.assertIn(chart["options"]["scales"]["x"]["title"]["text"], list(svg.itertext()))
                for series in chart["data"]["datasets"]:
                    colour = series["borderColor"]
                    inked = "".join(path.attrib["d"] for path in svg.findall("{*}path")
                                    if colour in (path.get("stroke"), path.get("fill")))
                    self.assertGreaterEqual(inked.count("M") + inked.count("L"), len(series["data"]))
                self.assertEqual([series["points"] for series in drawn],
                                 [len(series["data"]) for series in chart["data"]["datasets"]])
                # One series may hide another.
                self.assertGreater(max(series["pixels"] for series in drawn), 10)

    def test_a_browser_draws_every_plot_and_nothing_overflows_a_phone(self) -> None:
        self.check_in_browser("Mesh/Refinements=2, 3", "Sweep/Parameter=Dimension", "Sweep/Values=1; 2")
        self.check_in_browser("Mesh/Refinements=2, 3", "Solver/Preconditioners=hb, sa-bpx", "Analysis/Spectrum=true",
                              "Problem/Exact solution=x", "Time/Steps=3", "Sweep/Parameter=Study",
                              "Sweep/Values=solve; transient; hierarchy; interpolation")

    def test_latex_takes_the_table_whatever_the_names_in_it(self) -> None:
        name = "[a]_%&#$^~\\input{x}--<|>.msh"
        shutil.copy(PROJECT / "prm" / "meshes" / "plate.msh", self.folder / name)
        self.strata("Sweep/Parameter=Mesh/File", "Sweep/Values=*.msh", "Mesh/Refinements=0", "Analysis/Spectrum=true")
        (self.folder / "paper.tex").write_text(
            "\\documentclass{article}\\begin{document}\\input{output/default/table}\\end{document}")
        self.assertIn("(1 page", self.run_here("pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"))


if __name__ == "__main__":
    unittest.main()
