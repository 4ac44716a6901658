"""Heat problems from Gmsh to the files of results: curved meshes, the cookbooks, and time series."""

import csv
import itertools
import math
import subprocess
import time
import unittest
from typing import Any
from xml.etree import ElementTree

import numpy
import vtk
from vtk.util.numpy_support import vtk_to_numpy as to_array

from harness import PROJECT, ProgramTest, Row, command, read_rows

PIPE = PROJECT / "prm" / "meshes" / "pipe.geo"
RING = f"""DefineConstant[bore = 1, wall = 1.3, jacket = 2, height = 0, order = 2];
Include "{PIPE}";
Mesh.ElementOrder = order;
If (height > 0)
  Delete Physicals;
  If (height == 1) Extrude{{0, 0, 1}}{{Surface{{:}}; Layers{{1}}; Recombine;}}
  Else Extrude{{0, 0, 1}}{{Surface{{:}}; Layers{{1}};}} EndIf
  Physical Volume(1) = Volume{{:}};
EndIf
"""
# The values follow the radius, so that no format needs names. With no flux through the ends, the energy is the flow.
HELD = ["Problem/Dirichlet=all: 1 - log(sqrt(x^2 + y^2)) / log(2)", "Output/Solution=false"]
RING_FLOW = 2 * math.pi / math.log(2)


class Heat(ProgramTest):
    def ring(self, name: str, *options: str, **numbers: float) -> str:
        (self.folder / "ring.geo").write_text(RING)
        constants = [word for key, value in numbers.items() for word in ("-setnumber", key, value)]
        self.run_here("gmsh", "-3", "ring.geo", *constants, *options, "-v", "1", "-o", name)
        return f"Mesh/File={name}"

    def rows(self, *arguments: str, ranks: int = 1) -> list[Row]:
        self.strata(*arguments, f"Output/Directory={self.output}", "Output/Overwrite=true", ranks=ranks)
        return read_rows(self.output)

    def grid(self, name: str) -> Any:
        reader = vtk.vtkXMLPUnstructuredGridReader()
        reader.SetFileName(str(self.output / name))
        reader.Update()
        return reader.GetOutput()

    def series(self, name: str = "solution.pvd") -> dict[float, str]:
        return {float(step.attrib["timestep"]): step.attrib["file"]
                for step in ElementTree.parse(self.output / name).iter("DataSet")}

    def test_the_ring_with_all_cell_types(self) -> None:
        for quadrilaterals, height in ((1, 0), (0, 0), (1, 1), (0, 2)):
            with self.subTest(quadrilaterals=quadrilaterals, height=height):
                mesh = self.ring("ring.msh", quadrilaterals=quadrilaterals, height=height)
                probe = "Output/Probes=0.9, 1.2" + (", 0.3" if height else "")
                rows = self.rows(mesh, *HELD, probe, f"Mesh/Refinements={3 if height else 4}",
                                 "Solver/Preconditioners=mds, gmg, sa-v-cycle", ranks=2)
                self.assertAlmostEqual(rows[0]["energy"] / RING_FLOW, 1, delta=1e-3)
                self.assertAlmostEqual(rows[0]["probes"][0], 1 - math.log2(1.5), delta=1e-3)
                for row in rows:
                    self.assertAlmostEqual(row["energy"] / rows[0]["energy"], 1, places=7)
                    self.assertAlmostEqual(row["solution_mean"], rows[0]["solution_mean"], places=6)
                # Degree 2 takes the curves as they are.
                row, = self.rows(mesh, *HELD, "Mesh/Refinements=0", "Problem/Degree=2")
                self.assertAlmostEqual(row["energy"] / RING_FLOW, 1, delta=4e-4)

    def test_the_flow_through_the_ring(self) -> None:
        problem = [self.ring("ring.msh"), "Problem/Right-hand side=0", "Problem/Dirichlet=steam: 1; air: 0"]
        for form in (["Mesh/Refinements=4"], ["Mesh/Refinements=1", "Adaptivity/Cycles=4", "Problem/Degree=2"],
                     ["Mesh/Refinements=3", "Adaptivity/Cycles=3"]):
            row = self.rows(*problem, *form)[-1]
            self.assertAlmostEqual(row["boundary_flows"]["air"] / RING_FLOW, 1, delta=3e-4)
        self.assertGreater(abs(self.rows(*problem, "Mesh/Curved=false")[0]["energy"] / RING_FLOW - 1), 1e-3)

    def test_every_format_has_the_same_curves(self) -> None:
        serendipity = ("-string", "Mesh.SecondOrderIncomplete = 1;")
        for quadrilaterals, height, options, formats in (
                (1, 0, (), "vtk unv"), (1, 0, serendipity, "inp unv"), (0, 0, (), "vtk inp"), (1, 1, (), "vtk unv"),
                (0, 1, (), "unv"),
                (1, 1, serendipity, "vtk inp"), (0, 2, (), "vtk inp"), (0, 1, serendipity, "vtk inp")):
            energies = []
            for extension in ["msh", *formats.split()]:
                mesh = self.ring(f"ring.{extension}", *options, quadrilaterals=quadrilaterals, height=height)
                energies.append(self.rows(mesh, *HELD, "Mesh/Refinements=2")[0]["energy"])
                with self.subTest(quadrilaterals=quadrilaterals, height=height, extension=extension):
                    self.assertAlmostEqual(energies[-1] / RING_FLOW, 1, delta=4e-3)
                    # Prisms are split by the numbers of their points.
                    self.assertAlmostEqual(energies[-1] / energies[0], 1, delta=1e-5 if quadrilaterals else 5e-4)

    def test_meshes_that_cannot_be_followed(self) -> None:
        folded = "*Node\n1, 0, 0\n2, 1, 0\n3, 0, 1\n4, 0.5, 0.6\n5, 0.5, 0.5\n6, 0, 0.5\n" \
                 "*Element, type=CPS6\n1, 1, 2, 3, 4, 5, 6\n"
        (self.folder / "folded.inp").write_text(folded)
        self.assertIn("folded:", self.strata("Mesh/File=folded.inp", "Mesh/Curved=true", status=2).stderr)
        cubic = self.ring("cubic.msh", order=3)
        self.assertIn("-order 2", self.strata(cubic, "Mesh/Curved=true", status=2).stderr)
        self.assertFalse(self.output.exists())

    def test_a_sweep_over_meshes_has_rates(self) -> None:
        for n in (4, 8, 16):
            (self.folder / f"square-{n:02}.geo").write_text(
                f'SetFactory("OpenCASCADE"); Rectangle(1) = {{0, 0, 0, 1, 1}}; Transfinite Curve{{:}} = {n + 1};'
                "Transfinite Surface{1};\n")
            self.run_here("gmsh", "-2", f"square-{n:02}.geo", "-v", "1")
        row = self.rows("Sweep/Parameter=Mesh/File", "Sweep/Values=square-*.msh", "Mesh/Refinements=0",
                        "Problem/Exact solution=exp(x) * sin(y)", "Problem/Dirichlet=all: exp(x) * sin(y)",
                        "Problem/Right-hand side=0")[-1]
        self.assertAlmostEqual(row["l2_rate"], 2, delta=0.03)
        self.assertAlmostEqual(row["h1_rate"], 1, delta=0.03)

    def test_the_cookbooks(self) -> None:
        self.assertAlmostEqual(self.rows(str(PROJECT / "prm" / "nafems-t4.prm"))[-1]["probes"][0], 18.25, delta=0.005)

        resistance = 1 / (0.05 * 1000) + math.log(0.06 / 0.05) / 50 + math.log(0.11 / 0.06) / 0.04 + 1 / (0.11 * 10)
        flows = self.rows(str(PROJECT / "prm" / "pipe.prm"))[-1]["boundary_flows"]
        self.assertAlmostEqual(flows["air"] / (2 * math.pi * 130 / resistance), 1, delta=1e-4)

        roof = self.rows(str(PROJECT / "prm" / "roof.prm"))[-1]
        self.assertAlmostEqual(roof["boundary_flows"]["outside"], 9.5, delta=0.1)
        self.assertAlmostEqual(roof["boundary_values"]["inside"]["min"], 16.8, delta=0.1)
        self.assertAlmostEqual(roof["boundary_values"]["inside"]["size"], 0.5)

        # The sink as a lump behind its fins, as in prm/README.md.
        sink = str(PROJECT / "prm" / "heat-sink.prm")
        reach = math.sqrt(40 * 0.088 / (200 * 0.004 * 0.04)) * 0.0268
        conductance = 40 * (5 * 0.088 * 0.0268 * math.tanh(reach) / reach + 0.04 * 0.02 + 0.16 * 0.005)
        still, = self.rows(sink, "Study=solve")
        self.assertAlmostEqual(still["boundary_flows"]["fins"], 20, places=6)
        self.assertAlmostEqual((still["solution_mean"] - 25) / (20 / conductance), 1, delta=0.02)
        row, = self.rows(sink, "Output/Solution=false", "Mesh/Refinements=1")
        for step in row["history"][5:]:
            share = 1 - math.exp(-step["time"] * conductance / (2.43e6 * 28e-6 + 1.63))
            self.assertAlmostEqual(step["boundary_flows"]["fins"] / 20, share, delta=0.01)

    def test_the_cookbooks_with_time_and_radiation(self) -> None:
        radiating, = self.rows(str(PROJECT / "prm" / "nafems-t2.prm"))
        self.assertAlmostEqual(radiating["probes"][0], 927.008, delta=0.001)
        self.assertAlmostEqual(self.rows(str(PROJECT / "prm" / "nafems-t3.prm"))[-1]["probes"][0], 36.6, delta=0.05)

        # In the end the shaft has given off the enthalpy between the furnace and the oil.
        row, = self.rows(str(PROJECT / "prm" / "quench.prm"), "Time/End=1e4", "Time/Steps=2", "Mesh/Refinements=0")
        degrees, heats = numpy.loadtxt(PROJECT / "prm" / "tables" / "steel-specific-heat.csv", delimiter=",",
                                       skiprows=1, encoding="utf-8", unpack=True)
        enthalpy = 7850 * numpy.interp(numpy.arange(60.5, 850), degrees, heats).sum()
        self.assertAlmostEqual(-row["heat_supplied"] / (enthalpy * math.pi * 0.05 * (0.025**2 + 0.01**2)), 1, places=4)
        self.assertIn("heat stored", (self.output / "report.html").read_text())
        # The stored parameters find the tables from their own folder.
        saved = (self.output / "parameters.prm").rename(self.folder / "saved.prm")
        self.assertEqual(self.rows(str(saved))[0]["heat_stored"], row["heat_stored"])

    def test_void_that_leaves_cells_touching_at_corners(self) -> None:
        for dimension in (2, 3):
            sites = list(itertools.product(range(4), repeat=dimension))
            corners = [(x, y, z) for z in (0, 1) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))]
            cells = [site for site in sites if max(site) < 3]
            text = "*Node\n" + "".join(f"{n + 1}, {str(site)[1:-1]}\n" for n, site in enumerate(sites))
            for n, cell in enumerate(cells):
                nodes = [sites.index(tuple(a + b for a, b in zip(cell, corner))) + 1
                         for corner in corners[:2**dimension]]
                text += f"*Element, type=DC{dimension}D{len(nodes)}, elset={'air' if sum(cell) % 2 else 'solid'}\n"
                text += f"{n + 1}, {str(nodes)[1:-1]}\n"
            (self.folder / "board.inp").write_text(text)
            board = ["Mesh/File=board.inp", "Problem/Materials=air: 0; solid: 1", "Mesh/Refinements=2"]
            self.assertIn("one rank", self.strata(*board, "Solver/Backend=assembled", ranks=2, status=2).stderr)
            rows = self.rows(*board, "Solver/Preconditioners=gmg")
            rows += self.rows(*board, "Solver/Preconditioners=mds, sa-v-cycle", ranks=2)
            for row in rows:
                self.assertAlmostEqual(row["energy"], rows[0]["energy"])
                self.assertAlmostEqual(row["boundary_flows"]["0"], (3**dimension + 1) / 2)

    def test_the_answer_is_in_every_file(self) -> None:
        shown = self.strata(str(PROJECT / "prm" / "pipe.prm"), "Mesh/Refinements=4", f"Output/Directory={self.output}")
        row, = read_rows(self.output)
        for text in (shown.stdout, (self.output / "report.html").read_text()):
            for part in ("flow out through air", "u(0.11, 0)", f"{row['boundary_flows']['air']:.7g}"):
                self.assertIn(part, text)
        line, = csv.DictReader((self.output / "results.csv").read_text().splitlines())
        self.assertEqual(float(line["boundary_flows.steam"]), row["boundary_flows"]["steam"])
        self.assertEqual(set(to_array(self.grid("solution-0000.pvtu").GetCellData().GetArray("material"))), {1, 2})

        for form in ("Mesh/Cells=cubes", "Mesh/Cells=simplices", "Problem/Degree=2"):
            self.rows("Problem/Coefficient=2, 1, 0.5", "Problem/Dirichlet=all: x + 2 * y", "Problem/Right-hand side=0",
                      "Mesh/Refinements=2", form)
            fluxes = to_array(self.grid("solution-0000.pvtu").GetCellData().GetArray("flux"))
            self.assertLess(abs(fluxes + (3, 2.5, 0)).max(), 1e-5)

    def test_flows_add_up_at_high_degrees(self) -> None:
        for dimension, degree, ranks in ((1, 8, 1), (2, 5, 2), (2, 8, 1), (3, 3, 1), (3, 4, 3)):
            row, = self.rows(f"Dimension={dimension}", f"Problem/Degree={degree}", "Mesh/Refinements=2",
                             "Problem/Coefficient=1 + 9 * x", "Problem/Right-hand side=3 * x^2",
                             "Problem/Dirichlet=left: 2", "Problem/Robin=right: 5, 1", "Output/Solution=false",
                             ranks=ranks)
            self.assertAlmostEqual(sum(row["boundary_flows"].values()), 1)

    def test_flows_that_rounding_spoils_get_a_note(self) -> None:
        for alpha in (1e5, 1e12, 1e30):
            shown = self.strata(f"Problem/Robin=left: {alpha}, 300; right: {alpha}, 301", "Problem/Dirichlet=")
            self.assertEqual("flows are uncertain" in shown.stdout, alpha > 1e5)

    def test_implied_defaults_run_again(self) -> None:
        (self.folder / "tube.inp").write_text(
            "*Node\n1, 1, 0\n2, 2, 0\n3, 2, 1\n4, 1, 1\n*Element, type=DCAX4\n1, 1, 2, 3, 4\n")
        first, = self.rows("Mesh/File=tube.inp", "Problem/Robin=all: 1, 0")
        self.assertAlmostEqual(first["boundary_flows"]["0"], 3 * math.pi)
        saved = (self.output / "parameters.prm").rename(self.folder / "saved.prm")
        self.assertEqual(self.rows(str(saved))[0]["energy"], first["energy"])

    def test_a_time_series(self) -> None:
        rows = self.rows("Study=transient", "Time/Steps=5", "Output/Every=2", "Time/Initial value=7",
                         "Mesh/Refinements=2, 3", "Solver/Preconditioners=mds, sa-v-cycle", ranks=2)
        for row in rows[::2]:
            series = self.series(row["solution_file"])
            self.assertEqual(list(series), [0, 0.4, 0.8, 1])
            values = [to_array(self.grid(name).GetPointData().GetArray("solution")) for name in series.values()]
            self.assertEqual(set(values[0]), {7})
            self.assertEqual(values[1].max(), row["history"][1]["solution_max"])
        self.assertEqual(len((self.output / "history.csv").read_text().splitlines()), 1 + 4 * 5)
        self.assertIn("The solution in time", (self.output / "report.html").read_text())
        self.rows("Mesh/Refinements=1")
        self.assertEqual([path.name for pattern in ("*.pvd", "history*") for path in self.output.glob(pattern)],
                         ["solution.pvd"])

    def test_an_interrupted_run_keeps_its_steps(self) -> None:
        with subprocess.Popen(command("Study=transient", "Time/Steps=100000", "Mesh/Refinements=5", "--quiet",
                                      "Output/Probes=0.5, 0.5"), cwd=self.folder) as process:
            while process.poll() is None and not (self.output / "solution-0100.pvtu").exists():
                time.sleep(0.02)
            process.kill()
        row, = read_rows(self.output)
        self.assertFalse(row["converged"])
        self.assertGreater(len(row["history"]), 10)
        self.assertEqual(row["probe_points"], [[0.5, 0.5]])
        self.assertEqual(row["solution_mean"], row["history"][-1]["solution_mean"])
        self.assertGreater(self.grid(list(self.series().values())[-1]).GetNumberOfCells(), 0)


if __name__ == "__main__":
    unittest.main()
