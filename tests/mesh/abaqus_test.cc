#include "support/parsers.h"
#include "support/runs.h"

#include <strata/base/text.h>
#include <strata/mesh/readers.h>

#include <gmock/gmock.h>

namespace strata::test
{
namespace
{
using testing::HasSubstr;

/// The unit square in 2 x 2 cells.
const std::string square_nodes = "*Node\n1,0,0\n2,.5,0\n3,1,0\n4,0,.5\n5,.5,.5\n6,1,.5\n7,0,1\n8,.5,1\n9,1,1\n";
const std::string square_cells = "*Element, type=DC2D4, elset=body\n1,1,2,5,4\n2,2,3,6,5\n3,4,5,8,7\n4,5,6,9,8\n";
const std::string square_deck = square_nodes + square_cells;

Result solve_deck(const std::string &deck, const Assignments &data)
{
  const Scratch scratch;
  return rows_of(data + Assignments{"Mesh/File=" + scratch.write("a.inp", deck), "Mesh/Refinements=1"})[0];
}

MeshWithNotes read_deck(const std::string &deck)
{
  return make_mesh(read_abaqus(deck));
}

TEST(Abaqus, NamesAreLocalToTheirScope)
{
  // With u = 0 on one side, u = x - x^2 / 2.
  const std::string from_cae =
      "*Part, name=P\n" + square_deck +
      "*Nset, nset=Set-1, generate\n1, 9\n*Nset, nset=top\n7,8,9\n*End Part\n*Assembly, name=A\n"
      "*Instance, name=P-1, part=P\n*End Instance\n*Nset, nset=Set-1, instance=P-1, generate\n1, 7, 3\n*End "
      "Assembly\n";
  for (const std::string side : {"Set-1", "top", "p-1.top"})
    expect_close(solve_deck(from_cae, {"Problem/Dirichlet=" + side + ": 0"})["solution_max"], 0.5, 1e-7);
  EXPECT_EQ(solve_deck(from_cae, {"Problem/Dirichlet=P-1.Set-1: 0", "Ignore=lone nodes"})["unknowns"], 9);

  const std::string from_cubit = square_deck + "*Nset, nset=NS1\n1,4,7\n*Surface, name=SS1\n2, S2\n4, S2\n";
  for (const std::string side : {"SS1", "NS1"})
    expect_close(solve_deck(from_cubit, {"Problem/Dirichlet=" + side + ": 0"})["solution_max"], 0.5, 1e-7);
  expect_close(solve_deck(from_cubit, {"Problem/Dirichlet=1: 0"})["solution_max"], 0.125, 1e-7);
}

TEST(Abaqus, InstancesArePlacedAndTied)
{
  const Assignments ends{"Problem/Right-hand side=0", "Problem/Dirichlet=cold: 0; hot: 1"};
  expect_close(solve_deck(abaqus_instances, ends + Assignments{"Problem/Materials=steel: 6; all: 1"})["energy"], 3,
               1e-7);
  expect_close(
      solve_deck(abaqus_instances, ends + Assignments{"Problem/Materials=Two.Set-1: 3; all: 1"})["energy"], 0.75,
      1e-7);

  const MeshWithNotes read = read_deck(abaqus_instances);
  EXPECT_EQ(read.mesh.vertices.size(), 12);
  EXPECT_LT(distance(bounding_box(read.mesh.vertices).upper, {2, 1, 1}), 1e-14);
  EXPECT_THAT(read.notes, testing::UnorderedElementsAre(HasSubstr("*Boundary"), HasSubstr("1 SpringA")));
  EXPECT_THAT(read.mesh.materials.notes_on("Set-1"), testing::ElementsAre(HasSubstr("all of One.Set-1")));
}

TEST(Abaqus, ATieNeedsNodesThatCoincide)
{
  const auto fault_with = [](const std::string &neighbour)
  {
    return input_error_of(
        [&]
        {
          read_deck(square_deck + neighbour +
                    "*Element, type=DC2D4\n9,11,12,13,14\n*Surface, name=a\n2,S2\n4,S2\n"
                    "*Surface, name=b\n9,S4\n*Tie, name=glue\na, b\n");
        });
  };
  EXPECT_THAT(fault_with("*Node\n11,1,0\n12,2,0\n13,2,1\n14,1,1\n"), HasSubstr("'glue' do not match around (1, "));
  EXPECT_THAT(fault_with("*Node\n11,1,.2\n12,2,0\n13,2,1\n14,1,.8\n"), HasSubstr("no nodes that coincide"));
}

TEST(Abaqus, CoordinateSystems)
{
  const auto third_vertex = [](const std::string &nodes)
  { return read_abaqus("*Node\n1\n2\n" + nodes + "*Element, type=T3D2\n1,1,2\n").points[2]; };
  EXPECT_LT(distance(third_vertex("*Node, system=S\n3, 2, 90, 30\n"), {0, std::sqrt(3), 1}), 1e-14);
  EXPECT_LT(distance(third_vertex("*System\n1,1,0, 1,5,3\n*Node\n3, 2, 1, 4\n"), {0, 3, 4}), 1e-14);
  EXPECT_LT(distance(third_vertex("*System\n0,0,0, 0,0,2\n3,0,7\n*Node, sys=C\n3, 2, 90, 5\n"), {2, 5, 0}), 1e-14);
  EXPECT_EQ(third_vertex("*System\n1,1,1\n*System\n*Node\n3, , 4\n"), (Point{0, 4, 0}));
}

TEST(Abaqus, SurfacesAndNodeSetsOfEveryKind)
{
  EXPECT_EQ(solve_deck(square_deck + "*Surface, name=skin\nbody,\n", {"Problem/Dirichlet=skin: 0"})["unknowns"],
            9);
  const std::string edge =
      "*Nset, nset=hot, elset=edge\n*Elset, elset=edge\nlower, 12\n*Elset, elset=lower\n11\n" + square_deck +
      "*Element, type=T2D2\n11,1,4\n12,4,7\n";
  expect_close(solve_deck(edge, {"Problem/Dirichlet=hot: 0"})["solution_max"], 0.5, 1e-7);
  EXPECT_THAT(read_deck(square_deck + "*Nset, nset=wall\n1,4,7,6\n").mesh.boundary_parts.notes_on("wall"),
              testing::ElementsAre(HasSubstr("1 node on none of its boundary faces, at (1, 0.5)")));

  // The flux through one side is its area.
  const std::string nodes = "*Node\n1,0,0,0\n2,3,0,0\n3,0,4,0\n4,0,0,2\n5,3,0,2\n6,0,4,2\n7,3,4,0\n";
  const std::vector<std::pair<std::string, std::vector<double>>> cells{
      {"*Element, type=DC3D6\n1,1,2,3,4,5,6\n", {6, 6, 6, 10, 8}},
      {"*Element, type=C3D5\n1,1,2,7,3,4\n", {12, 3, 2 * std::sqrt(13), 1.5 * std::sqrt(20), 4}}};
  for (const auto &[cell, areas] : cells)
    for (std::size_t side = 0; side < areas.size(); ++side)
    {
      const Mesh mesh = read_deck(nodes + cell + "*Surface, name=s\n1, S" + std::to_string(side + 1)).mesh;
      double area = 0;
      for (const BoundaryFace &face : mesh.boundary)
        if (const std::array<Point, 3> t = mesh.cell(face.cell).face(face.face).tangents({});
            face.label == mesh.boundary_parts.labels_in("s", {}, "")[0])
          area += distance(cross_product(t[0], t[1]), {}) / 2;
      EXPECT_NEAR(area, areas[side], 1e-12) << cell << side;
    }
}

TEST(Abaqus, IncludesAreFollowedWithinBounds)
{
  const Scratch scratch;
  const auto fault_of = [&](const std::string &deck)
  { return input_error_of([&] { read_mesh(scratch.write("main.inp", deck)); }); };
  scratch.write("parts/nodes.txt", square_nodes.substr(6));
  scratch.write("parts/Mesh 1.inp", "*Node, input=nodes.txt\n" + square_cells);
  EXPECT_EQ(read_mesh(scratch.write("main.inp", "*Heading\n*INCL, inp=\"parts\\Mesh 1.inp\"\n")).mesh.n_cells(),
            4);

  scratch.write("back.inp", "\n*Include, input=main.inp\n");
  EXPECT_THAT(fault_of("*Include, input=back.inp\n"),
              testing::AllOf(HasSubstr("line 2 of 'back.inp'"), HasSubstr("circular")));
  EXPECT_THAT(fault_of("*Include, input=gone.inp\n"), HasSubstr("No such file"));
  for (unsigned k = 0; k < 30; ++k)
    scratch.write(
        std::to_string(k),
        join(std::vector<std::string>(k < 29 ? 2 : 0, "*Include, input=" + std::to_string(k + 1)), "\n"));
  EXPECT_THAT(fault_of("*Include, input=0\n"), HasSubstr("more than 1000 includes"));
}

TEST(Abaqus, WhatIsDroppedIsNoted)
{
  EXPECT_THAT(read_deck(square_deck).notes, testing::IsEmpty());
  EXPECT_TRUE(read_deck(square_nodes + "*Element, type=DCAX4\n1,1,2,5,4\n").is_axisymmetric);
  EXPECT_THAT(read_deck(square_deck + "*Equation\n2\n1,11,1,3,11,-1\n").notes,
              testing::ElementsAre(HasSubstr("*Equation")));
  EXPECT_THAT(read_deck(square_deck + "*Solid Section, elset=body, material=m\n0.2\n").notes,
              testing::ElementsAre(HasSubstr("thickness")));
  EXPECT_THAT(read_deck(square_deck + "*Elset, elset=e\n1, 77\n").notes,
              testing::ElementsAre(HasSubstr("1 number")));
}
} // namespace
} // namespace strata::test
