"""Every header, name and signature of a release still compiles and links against the installed package.

tests/released/VERSION/declarations.txt lists them, one a line, with bars between the fields. Each line becomes a few
words of C++ that use the declaration as a program would.
"""

import os
import unittest

from harness import PROJECT, ProgramTest

CMAKE_LISTS = """cmake_minimum_required(VERSION 3.18)
project(released CXX)
find_package(strata 0.2 REQUIRED)
add_executable(released released.cc)
target_link_libraries(released strata::strata)
"""

# Results and fields must have the same type. Arguments need only be accepted.
PREAMBLE = """#include <deal.II/fe/fe_q.h>
namespace strata {
constexpr int dim = 2;
template <typename Type> using Same = Type;
template <typename Type> Type &&any() { return static_cast<Type &&>(*std::add_pointer_t<Type>(std::malloc(1))); }
template <typename A, typename B> constexpr bool same = std::is_same_v<A, B>;
"""


def use_of(number: int, kind: str, fields: list[str]) -> str:
    def arguments(types: list[str]) -> str:
        return ", ".join(f"any<{name}>()" for name in types)

    def call(expression: str, result: str) -> str:
        return f"void use{number}() {{ static_assert(same<decltype({expression}), {result}>); (void){expression}; }}"

    match kind, fields:
        case "name", [name]:
            return f"namespace use{number} {{ using strata::{name}; }}"
        case "alias", [name, meaning]:
            return f"static_assert(same<{name}, {meaning}>);"
        case "value", [name, result]:
            return f"static_assert(same<decltype({name}), {result}>);"
        case "base", [derived, base]:
            return f"static_assert(std::is_convertible_v<{derived} *, {base} *>);"
        case "field", [owner, name, result]:
            return f"static_assert(same<decltype(any<{owner}>().{name}), {result}>);"
        case "aggregate", [owner, *types]:
            return f"void use{number}() {{ (void){owner}{{{arguments(types)}}}; }}"
        case "constructor", [owner, *types]:
            return f"void use{number}() {{ (void)Same<{owner}>({arguments(types)}); }}"
        case "function", [name, result, *types]:
            return call(f"{name}({arguments(types)})", result)
        case "method", [name, result, owner, *types]:
            return call(f"any<{owner}>().{name}({arguments(types)})", result)
    raise ValueError(f"cannot read {kind} {fields}")


class ReleasedHeaders(ProgramTest):
    def test_they_compile_and_link(self) -> None:
        lines = [line.split(" | ") for path in sorted(PROJECT.glob("tests/released/*/declarations.txt"))
                 for line in path.read_text().splitlines()]
        self.assertGreater(len(lines), 1000)
        includes = [f"#include <{fields[0]}>\n" for kind, *fields in lines if kind == "header"]
        uses = [use_of(number, kind, fields) + "\n" for number, (kind, *fields) in enumerate(lines) if kind != "header"]
        (self.folder / "released.cc").write_text("".join([*includes, PREAMBLE, *uses, "}\nint main() {}\n"]))
        (self.folder / "CMakeLists.txt").write_text(CMAKE_LISTS)

        cmake = os.environ["STRATA_CMAKE"]
        self.run_here(cmake, "--install", os.environ["STRATA_BUILD"], "--prefix", self.folder / "prefix")
        self.run_here(cmake, "-S", ".", "-B", "build", f"-DCMAKE_PREFIX_PATH={self.folder / 'prefix'}")
        self.run_here(cmake, "--build", "build")


if __name__ == "__main__":
    unittest.main()
