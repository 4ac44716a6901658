"""strata.effective."""

import unittest

import numpy as np

import strata
from harness import ProgramTest, read_rows
from sample_fields import porous_image

PORES = {0: 1, 255: 0}


class Images(ProgramTest):
    def test_layers_have_their_two_means(self):
        factors = np.array([1, 10, 3, 0.5, 7])
        image = np.broadcast_to(factors[:, None, None], (5, 3, 4))
        expected = np.diag([factors.mean(), factors.mean(), 1 / (1 / factors).mean()])
        for boundary in ("fixed", "periodic"):
            for scheme, threads in (("two-point", 1), ("elements", 2), ("two-point", 7)):
                result = strata.effective(image, cell_size=(1, 2, 3), boundary=boundary, scheme=scheme, threads=threads)
                np.testing.assert_allclose(result.coefficient, expected, atol=1e-7)
                np.testing.assert_allclose(result.tortuosity, factors.mean() / np.diag(expected))
        np.testing.assert_allclose(strata.effective(factors).coefficient, expected[2:, 2:])

    def test_the_two_schemes_enclose_the_value_of_a_square_inclusion(self):
        image = np.ones((64, 64))
        image[16:48, 16:48] = 10
        for scheme, expected in (("two-point", 1.54257895), ("elements", 1.54495796)):
            np.testing.assert_allclose(np.diag(strata.effective(image, scheme=scheme).coefficient), expected, 1e-7)

    def test_it_is_the_study_of_the_application(self):
        image = porous_image(30, 0.4, 1.5)[:, :27, :24]
        np.save(self.folder / "image.npy", image)
        for boundary, scheme, size in (("fixed", "two-point", "1, 1, 1"), ("periodic", "elements", "1, 1, 1"),
                                       ("periodic", "two-point", "1, 2, 3"), ("fixed", "elements", "5, 5, 1")):
            self.strata("Study=effective", "Problem/Coefficient file=image.npy", "Problem/Labels=0: 1; 255: 0",
                        f"Effective/Boundary={boundary}", f"Problem/Scheme={scheme}", f"Mesh/Cell size={size}",
                        "Output/Solution=false")
            row, = read_rows(self.output)
            results = [strata.effective(image, PORES, [int(word) for word in size.split(",")], "xyz", boundary, scheme,
                                        threads=threads) for threads in (1, 3, 3)]
            for result in results:
                np.testing.assert_allclose(result.coefficient, row["effective_coefficient"], atol=1e-7)
                np.testing.assert_allclose(result.tortuosity, row["tortuosity"], 1e-6)
                self.assertAlmostEqual(result.volume_fraction, row["volume_fraction"])
            self.assertEqual(results[0].iterations, row["iterations"])
            np.testing.assert_array_equal(results[1].coefficient, results[2].coefficient)

    def test_any_type_order_and_stride(self):
        is_pore = porous_image(12, 0.6, 1)[:, :10, :8] == 0
        expected = strata.effective(1.0 * is_pore).coefficient
        large = np.repeat(is_pore, 2, axis=1)
        for image in (is_pore, is_pore.tolist(), np.asfortranarray(is_pore), large[:, ::2],
                      is_pore[::-1, :, ::-1].copy()[::-1, :, ::-1],
                      *(is_pore.astype(kind) for kind in ("i1", "u2", ">i4", "u8", "f2", "f4", "g", "c16"))):
            np.testing.assert_array_equal(strata.effective(image).coefficient, expected)
        grey = np.where(is_pore, 10, 200) + np.arange(8)
        np.testing.assert_array_equal(strata.effective(grey, {(0, 255): 0, (10, 17): 1}).coefficient, expected)
        np.testing.assert_allclose(strata.effective(3 * is_pore.astype("u1"), "values").coefficient, 3 * expected,
                                   atol=1e-7)

    def test_directions_that_are_blocked_or_not_asked_for(self):
        image = np.ones((4, 5, 6))
        image[2] = 0
        result = strata.effective(image, directions="zx")
        np.testing.assert_allclose(result.coefficient, [[0.75, np.nan, 0], [0, np.nan, 0], [0, np.nan, 0]], atol=1e-9)
        np.testing.assert_allclose(result.tortuosity, [1, np.nan, np.inf])
        self.assertFalse(strata.effective(0 * image).coefficient.any())
        np.testing.assert_allclose(strata.effective([[[2.0]]], scheme="elements").coefficient, 2 * np.identity(3))

    def test_refusals(self):
        image = porous_image(20, 0.5, 1)
        for words, options in (("labels or grey values", {"labels": None}),
                               ("255, which labels does not name", {"labels": {0: 1}}),
                               ("positive number or 0", {"labels": {0: -1, 255: 1}}),
                               ("a pair", {"labels": {(2, 1): 1}}),
                               ("a dict", {"labels": [1, 0]}), ("1e-100", {"labels": {0: 1e-200, 255: 1}}),
                               ("x = 1, y = 0.* is nan", {"image": [[1, np.nan]], "labels": None}),
                               ("is -1", {"image": [[1, -1]], "labels": None}), ("shape", {"image": image[None]}),
                               ("shape", {"image": image[:0]}), ("letters xy", {"image": image[0], "directions": "z"}),
                               ("cell_size has 2", {"cell_size": (1, 2)}), ("cell size must", {"cell_size": 0}),
                               ("one of", {"boundary": "open"}), ("one of", {"scheme": "both"}),
                               ("two billion", {"image": np.broadcast_to(np.uint8(0), (2000, 2000, 2000))})):
            with self.subTest(words=words), self.assertRaisesRegex(ValueError, words):
                strata.effective(**{"image": image, "labels": PORES, "threads": 2} | options)
        with self.assertRaisesRegex(strata.ConvergenceError, "ran out") as caught:
            strata.effective(image, PORES, maxiter=2)
        self.assertEqual(caught.exception.x.iterations, 2)


if __name__ == "__main__":
    unittest.main()
