"""A folder includes only from those above it in the table of doc/architecture.md."""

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

    def test_one_file_knows_the_versions_of_deal_ii(self) -> None:
        files = [*PROJECT.glob("source/**/*.*"), *PROJECT.glob("include/**/*.h")]
        self.assertEqual([file.name for file in files if "DEAL_II_VERSION" in file.read_text()], ["deal_ii_versions.h"])


if __name__ == "__main__":
    unittest.main()
