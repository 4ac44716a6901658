"""Matrices and images of which each rank reads a part."""

import re
import unittest
from typing import Any

import numpy
from scipy import io, ndimage, sparse
from scipy.sparse import linalg

from harness import ProgramTest, read_rows


def shuffled_network(side: int) -> Any:
    """Random conductors on a square, with no ground."""
    random = numpy.random.default_rng(2)
    steps, same = sparse.diags([-1, 1], [0, 1], (side - 1, side)), sparse.identity(side)
    drops = sparse.vstack([sparse.kron(steps, same), sparse.kron(same, steps)]).tocsc()[:, random.permutation(side**2)]
    return (drops.T @ sparse.diags(random.uniform(1, 9, drops.shape[0])) @ drops).tocsr()


class SharedMatrices(ProgramTest):
    def solve(self, ranks: int, *settings: str) -> tuple[Any, list[str]]:
        shown = self.strata("Matrix/File=a.mtx", "Solver/Tolerance=1e-11", *settings, ranks=ranks).stdout
        return io.mmread(self.output / "solution.mtx"), re.findall("Note: .*", shown)

    def test_held_rows_and_several_loads(self) -> None:
        matrix = shuffled_network(130).tolil()
        for row in range(0, matrix.shape[0], 97):
            matrix.rows[row], matrix.data[row] = [row], [2.0]
        loads = numpy.random.default_rng(3).normal(size=(matrix.shape[0], 3))
        loads[::5] = 0
        io.mmwrite(self.folder / "a.mtx", matrix)
        io.mmwrite(self.folder / "b.mtx", loads)
        numpy.savetxt(self.folder / "b.csv", loads, delimiter=",")
        exact = linalg.spsolve(matrix.tocsc(), loads)
        notes = []
        for ranks, name in ((1, "b.mtx"), (2, "b.csv"), (3, "b.mtx"), (8, "b.mtx")):
            solution, shown = self.solve(ranks, f"Matrix/Right-hand side={name}")
            self.assertLess(abs(solution - exact).max(), 1e-7)
            notes.append(shown)
        self.assertEqual(notes, 4 * notes[:1])

    def test_floating_pieces_with_rounded_entries(self) -> None:
        parts = [shuffled_network(110), shuffled_network(70) + sparse.identity(4900), shuffled_network(5)]
        random = numpy.random.default_rng(4)
        solutions = [random.normal(size=part.shape[0]) for part in parts]
        order = random.permutation(sum(map(len, solutions)))
        matrix = sparse.block_diag(parts).tocsr()[order][:, order]
        exact = numpy.concatenate([x - x.mean() for x in solutions])[order]
        io.mmwrite(self.folder / "a.mtx", matrix, precision=7, symmetry="symmetric")
        io.mmwrite(self.folder / "b.mtx", (matrix @ exact)[:, None])
        for ranks in (1, 3):
            solution, notes = self.solve(ranks, "Matrix/Right-hand side=b.mtx")
            self.assertLess(abs(solution[:, 0] - exact).max(), 1e-3)
            self.assertIn("on 2 connected pieces", " ".join(notes))
            self.assertIn("the 25 rows", self.strata("Matrix/File=a.mtx", ranks=ranks, status=2).stderr)

    def test_the_layout_of_the_text_does_not_matter(self) -> None:
        dense = (shuffled_network(16) + sparse.identity(256)).toarray()
        for matrix in (dense, shuffled_network(100) + sparse.identity(10000)):
            io.mmwrite(self.folder / "a.mtx", matrix)
            text = (self.folder / "a.mtx").read_text()
            banner, comment, rest = text.split("\n", 2)
            for content in (text.encode(), text.replace("\n", "\r\n").encode("utf-8-sig"), text.encode("utf-16"),
                            text.replace("\n", "\r").encode(), f"{banner}\n{rest.replace(' ', chr(10))}".encode(),
                            f"{banner}\n{200000 * (comment + chr(10))}{rest}".encode()):
                (self.folder / "a.mtx").write_bytes(content)
                self.assertLess(abs(self.solve(3)[0] - 1).max(), 1e-8)

    def test_a_fault_in_one_part_gives_one_message(self) -> None:
        io.mmwrite(self.folder / "a.mtx", shuffled_network(100) + sparse.identity(10000), symmetry="general")
        lines = (self.folder / "a.mtx").read_text().splitlines()
        late = next(k for k in range(40000, 41000) if " -" in lines[k])
        row, column, _ = lines[late].split()
        for line, rest, cause in ((f"{row} {column} one", lines[late + 1:], f"line {late + 1}: expected a finite"),
                                  (f"{row} 10001 1", lines[late + 1:], f"line {late + 1}: 10001 cannot be"),
                                  (f"{row} {column} -0.5", lines[late + 1:], "not symmetric"),
                                  (f"{row} {column}", [], f"ends after {late - 3} of its"),
                                  (lines[late], lines[late:], "more than")):
            (self.folder / "a.mtx").write_text("\n".join([*lines[:late], line, *rest]))
            alone, shared = (re.findall("strata: .*", self.strata("Matrix/File=a.mtx", ranks=ranks, status=2).stderr)
                             for ranks in (1, 3))
            self.assertEqual(shared, alone)
            self.assertEqual([cause in message for message in alone], [True], alone)


class SharedImages(ProgramTest):
    def test_the_ranks_find_the_pieces_of_the_whole(self) -> None:
        random = numpy.random.default_rng(5)
        for shape, order, many in (((24, 12, 16), "C", False), ((10, 14, 9), "F", True), ((64, 40), "C", False)):
            image = (random.random(shape) < (0.45 if len(shape) == 3 else 0.7)) * (
                random.uniform(1, 5, shape) if many else random.integers(1, 4, shape).astype(float))
            numpy.save(self.folder / "a.npy", numpy.asarray(image, order=order))
            settings = ["Study=effective", "Problem/Coefficient file=a.npy", "Solver/Tolerance=1e-10"]
            self.assertIn(f" of the {ndimage.label(image)[1]} pieces", self.strata(*settings, ranks=3).stdout)
            for more in (["Effective/Boundary=periodic"], ["Solver/Preconditioners=mds", "Mesh/Refinements=1"]):
                answers = []
                for ranks in (1, 2, 8):
                    self.strata(*settings, *more, "Problem/Scheme=both", ranks=ranks)
                    answers.append([value for row in read_rows(self.output) for key, value in row.items()
                                    if key == "unknowns" or re.fullmatch("effective_[xyz]{2}", key)])
                self.assertGreater(len(answers[0]), 4)
                self.assertLess(abs(numpy.array(answers) - answers[0]).max(), 1e-7)

    def test_a_fault_in_one_part_gives_one_message(self) -> None:
        for image in (numpy.ones((30, 8, 8)), 1.0 + numpy.arange(1920).reshape(30, 8, 8)):
            image[28, 3, 4] = -1
            numpy.save(self.folder / "a.npy", image)
            message = self.strata("Study=effective", "Problem/Coefficient file=a.npy", ranks=3, status=2).stderr
            self.assertEqual(["z = 28" in line for line in re.findall("strata: .*", message)], [True], message)


if __name__ == "__main__":
    unittest.main()
