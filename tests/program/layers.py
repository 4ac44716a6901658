"""The rules of doc/architecture.md for what includes what."""

import pathlib
import re
import unittest

from harness import PROJECT

SOURCE, INSTALLED = PROJECT / "source", PROJECT / "include" / "strata"
CODE = sorted(file for root in (SOURCE, INSTALLED) for ending in ("*.h", "*.cc") for file in root.rglob(ending))
# The installed headers keep the paths that programs know. Any other lies where the folder of its name is.
HOMES = {"solver.h": "core/solver", "strata.h": "bindings/c", "precondition_bpx.h": "dealii/library",
         "solver_multilevel.h": "dealii/library", "patches/patch_discretization.h": "core/patch_backend",
         "discretization/direct_discretization.h": "core/direct",
         "precondition_aggregation.h": "dealii/library", "base/runtime.h": "dealii/runtime",
         "base/deal_ii_versions.h": "dealii/runtime", "mesh/readers.h": "formats/meshes",
         "mesh/element_list.h": "formats/meshes", "study/program.h": "app/program",
         "settings/problem_settings.h": "app/formulas", "settings/setting_values.h": "app/formulas"}


def allowed_includes() -> dict[str, set[str]]:
    """What each folder of the page may include, also by way of others."""
    allowed: dict[str, set[str]] = {}
    for folder, cell in re.findall(r"^\| `(\w+/\w+)` \|.*\|(.*)\|$", (PROJECT / "doc" / "architecture.md").read_text(),
                                   flags=re.MULTILINE):
        allowed[folder] = {folder}
        for name in re.findall(r"`([\w/]+)`", cell):
            # Only those of earlier lines are known, so there can be no cycle.
            named = [other for other in allowed if other in (name, f"{folder.split('/')[0]}/{name}")
                     or other.startswith(f"{name}/")]
            assert named, f"{folder} names {name}, which is not above it"
            allowed[folder] = allowed[folder].union(*(allowed[other] for other in named))
    return allowed


def folder_of(file: pathlib.Path) -> str:
    if SOURCE in file.parents:
        return "/".join(file.relative_to(SOURCE).parts[:2])
    header = str(file.relative_to(INSTALLED))
    return HOMES.get(header) or str(next(SOURCE.glob(f"*/{header.split('/')[0]}")).relative_to(SOURCE))


def included_by(file: pathlib.Path) -> list[pathlib.Path]:
    text = file.read_text()
    own = [next(root / name for root in (SOURCE, SOURCE / "core", file.parent) if (root / name).exists()).resolve()
           for name in re.findall(r'#include "(.*)"', text)]
    return own + [INSTALLED / name for name in re.findall(r"#include <strata/(.*)>", text)]


class Layers(unittest.TestCase):
    def test_each_folder_includes_only_what_the_page_allows(self) -> None:
        allowed = allowed_includes()
        self.assertEqual(sorted(allowed), sorted(folder_of(path) for path in SOURCE.glob("*/*") if path.is_dir()))
        faults = {f"{file.relative_to(PROJECT)} includes {folder_of(used)}"
                  for file in CODE if file.parent not in SOURCE.glob("*") for used in included_by(file)
                  if folder_of(used) not in allowed[folder_of(file)]}
        self.assertEqual(sorted(faults), [])

    def test_only_one_transport_of_the_core_calls_mpi(self) -> None:
        files = [file for file in CODE if folder_of(file).startswith("core/")]
        self.assertEqual(sorted({file.stem for file in files if re.search(r"\bMPI_\w", file.read_text())}),
                         ["communicator", "mpi_transport"])

    def test_the_installed_headers_are_those_of_the_manual_and_what_they_include(self) -> None:
        needed = list(set(re.findall(r"`([\w/]+\.h)`", (PROJECT / "doc" / "api.md").read_text())))
        for header in needed:  # It grows meanwhile.
            text = (INSTALLED / header).read_text()
            self.assertNotIn('#include "', text, header)
            needed += set(re.findall(r"#include <strata/(.*)>", text)) - set(needed)
        self.assertEqual(sorted(needed), sorted(str(path.relative_to(INSTALLED)) for path in INSTALLED.rglob("*.h")))

    def test_one_file_knows_the_versions_of_deal_ii(self) -> None:
        self.assertEqual([file.name for file in CODE if "DEAL_II_VERSION" in file.read_text()], ["deal_ii_versions.h"])


if __name__ == "__main__":
    unittest.main()
