"""The rules of doc/architecture.md for what includes what."""

import re
import unittest

from harness import PROJECT


class Layers(unittest.TestCase):
    def test_the_folders_depend_one_way(self) -> None:
        order = re.findall(r"^\| `(\w+)` \|", (PROJECT / "doc" / "architecture.md").read_text(), flags=re.MULTILINE)
        self.assertEqual(sorted(order), sorted(path.name for path in (PROJECT / "source").iterdir() if path.is_dir()))
        for place, folder in enumerate(order):
            for file in [*PROJECT.glob(f"source/{folder}/**/*.*"), *PROJECT.glob(f"include/strata/{folder}/*")]:
                for used in re.findall(r'#include (?:<strata/|")(\w+)/', file.read_text()):
                    self.assertIn(used, order[:place + 1], file)

    def test_the_installed_headers_are_those_of_the_manual_and_what_they_include(self) -> None:
        installed = PROJECT / "include" / "strata"
        needed = list(set(re.findall(r"`([\w/]+\.h)`", (PROJECT / "doc" / "api.md").read_text())))
        for header in needed:  # It grows meanwhile.
            text = (installed / header).read_text()
            self.assertNotIn('#include "', text, header)
            needed += set(re.findall(r"#include <strata/(.*)>", text)) - set(needed)
        self.assertEqual(sorted(needed), sorted(str(path.relative_to(installed)) for path in installed.rglob("*.h")))

    def test_one_file_knows_the_versions_of_deal_ii(self) -> None:
        files = [*PROJECT.glob("source/**/*.*"), *PROJECT.glob("include/**/*.h")]
        self.assertEqual([file.name for file in files if "DEAL_II_VERSION" in file.read_text()], ["deal_ii_versions.h"])


if __name__ == "__main__":
    unittest.main()
