// Serial.

#include "support/runs.h"

#include <strata/base/errors.h>
#include <strata/mesh/readers.h>

#include <gmock/gmock.h>

#include <random>

namespace strata::test
{
namespace
{
using testing::HasSubstr;

// Each of these is the rectangle [0, 2] x [0, 1] as two squares in the materials 1 and 2, with the boundary part 5
// on the left and 6 on the right. The second square is listed clockwise, and there is a stray point.
const std::string ucd =
    "# two squares\n7 4 0 0 0\n10 0 0 0\n20 1 0 0\n30 2 0 0\n40 0 1 0\n50 1 1 0\n60 2 1 0\n70 9 9 9\n"
    "1 1 quad 10 20 50 40\n2 2 quad 20 50 60 30\n3 5 line 10 40\n4 6 line 60 30\n";

const std::string vtk_points = "# vtk DataFile Version 3.0\n\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS 7 float\n0 "
                               "0 0 1 0 0 2 0 0\n0 1 0 1 1 0 2 1 0 9 9 9\n";
const std::string vtk = vtk_points + "CELLS 4 16\n4 0 1 4 3\n4 1 4 5 2\n2 0 3\n2 5 2\nCELL_TYPES 4\n9 9 3 "
                                     "3\nCELL_DATA 4\nSCALARS MaterialID int 1\nLOOKUP_TABLE default\n1 2 5 6\n";
const std::string vtk_5 =
    vtk_points +
    "CELLS 5 12\nOFFSETS vtktypeint64\n0 4 8 10 12\nCONNECTIVITY vtktypeint64\n0 1 3 4 1 4 5 2 0 3 5 "
    "2\nCELL_TYPES 4\n8 9 3 3\nCELL_DATA 4\nFIELD FieldData 1\ngmsh:physical 1 4 vtktypeint32\n1 2 5 6\n";

// All its elements are in one entity, the left edge is in two groups, and the middle edge is tagged too.
const std::string gmsh_2 = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n3\n1 5 \"Cold side\"\n1 8 "
                           "\"seam\"\n2 2 \"steel\"\n$EndPhysicalNames\n"
                           "$Nodes\n7\n1 0 0 0\n2 1 0 0\n3 2 0 0\n4 0 1 0\n5 1 1 0\n6 2 1 0\n9 9 9 9\n$EndNodes\n"
                           "$Elements\n6\n1 1 2 5 1 1 4\n2 1 2 7 1 1 4\n3 1 2 6 1 6 3\n4 1 2 8 1 2 5\n5 3 2 1 1 1 "
                           "2 5 4\n6 3 2 2 1 2 5 6 3\n$EndElements\n";

const std::string gmsh_4 =
    "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Entities\n0 2 2 0\n1 0 0 0 0 1 0 1 5 0\n2 2 0 0 2 1 0 1 6 0\n1 0 0 0 "
    "1 1 0 1 1 0\n2 1 0 0 2 1 0 1 2 0\n$EndEntities\n"
    "$Nodes\n1 7 1 7\n2 1 0 7\n1\n2\n3\n4\n5\n6\n7\n0 0 0\n1 0 0\n2 0 0\n0 1 0\n1 1 0\n2 1 0\n9 9 9\n$EndNodes\n"
    "$Elements\n4 4 1 4\n1 1 1 1\n1 1 4\n1 2 1 1\n2 6 3\n2 1 3 1\n3 1 2 5 4\n2 2 3 1\n4 2 5 6 3\n$EndElements\n";

MeshWithNotes mesh_from(const std::string &content)
{
  const Scratch scratch;
  return read_mesh(scratch.write("mesh", content));
}

std::string fault_of(const std::string &content)
{
  return input_error_of([&] { mesh_from(content); });
}

std::string ucd_with(const std::vector<std::string> &points, const std::vector<std::string> &cells)
{
  std::string text = std::to_string(points.size()) + " " + std::to_string(cells.size()) + " 0 0 0\n";
  for (std::size_t i = 0; i < points.size(); ++i)
    text += std::to_string(i) + " " + points[i] + "\n";
  for (std::size_t i = 0; i < cells.size(); ++i)
    text += std::to_string(i) + " 0 " + cells[i] + "\n";
  return text;
}
} // namespace

TEST(Readers, EveryFormatGivesTheSameProblem)
{
  const Scratch scratch;
  const Assignments layers{"Problem/Right-hand side=0", "Mesh/Refinements=2", "Solver/Preconditioners=mds, gmg"};
  // Two layers in series conduct 1 / (1/1 + 1/3).
  for (const std::string &content : {ucd, vtk, vtk_5, gmsh_2, gmsh_4})
    for (Record &row : rows_of(layers + Assignments{"Mesh/File=" + scratch.write("mesh", content),
                                                    "Problem/Materials=2: 3", "Problem/Dirichlet=5: 0; 6: 1"}))
      expect_close(row["energy"], 0.75, 1e-9);

  const Assignments named =
      layers + Assignments{"Mesh/File=" + scratch.write("mesh", gmsh_2), "Problem/Materials=steel: 3"};
  expect_close(rows_of(named + Assignments{"Problem/Dirichlet=cold side: 0; 6: 1"})[0]["energy"], 0.75, 1e-9);
  expect_close(rows_of(named + Assignments{"Problem/Dirichlet=7: 0; 6: 1"})[0]["energy"], 0.75, 1e-9);
  expect_rejection(named + Assignments{"Problem/Dirichlet=seam: 0"},
                   {"inside the domain", "0, Cold side (5), 6, 7"});
}

TEST(Readers, MixedCellsBecomeTriangles)
{
  const MeshWithNotes read =
      mesh_from(ucd_with({"0 0 5", "1 0 5", "1 1 5", "0 1 5", "2 0 5"}, {"quad 0 1 2 3", "tri 1 4 2"}));
  EXPECT_EQ(read.mesh.n_cells(), 3);
  EXPECT_EQ(read.mesh.boundary.size(), 5);
  EXPECT_EQ(read.notes.size(), 1);
}

TEST(Readers, TetrahedraAreCutAlongTheirShortestDiagonal)
{
  std::string order = "0123";
  do
  {
    const Cell cell =
        mesh_from(ucd_with({"0 0 0", "1 0 0", "1 1 0", "1 1 1"},
                           {std::string("tet ") + order[0] + ' ' + order[1] + ' ' + order[2] + ' ' + order[3]}))
            .mesh.cell(0);
    EXPECT_NEAR(distance(cell.map({0, 0.5, 0}), cell.map({0.5, 0, 0.5})), std::sqrt(0.5), 1e-14);
  } while (std::next_permutation(order.begin(), order.end()));
}

TEST(Readers, WhatIsNoValidMeshIsNamed)
{
  const std::vector<std::string> square{"0 0 0", "1 0 0", "1 1 0", "0 1 0"};
  EXPECT_THAT(fault_of(""), HasSubstr("empty"));
  EXPECT_THAT(fault_of(ucd.substr(0, 60)), HasSubstr("the file ends"));
  EXPECT_THAT(fault_of(gmsh_4.substr(0, 200)), HasSubstr("cut short"));
  EXPECT_THAT(fault_of("99999999999 1 0 0 0"), HasSubstr("cannot hold"));
  EXPECT_THAT(fault_of(ucd_with(square, {"quad 0 1 2 7"})), HasSubstr("line 6: there is no node 7"));
  EXPECT_THAT(fault_of(ucd_with(square, {"quad 0 1 3 2"})), HasSubstr("degenerate"));
  EXPECT_THAT(fault_of(ucd_with(square, {"tri 0 1 2", "tri 0 1 3"})), HasSubstr("overlap"));
  EXPECT_THAT(fault_of(ucd_with(square, {"prism 0 1 2 0 1 2"})), HasSubstr("prisms"));
  EXPECT_THAT(fault_of(ucd_with({"0 0 0", "1 0 0", "0 1 1"}, {"tri 0 1 2"})), HasSubstr("surface mesh"));
}

TEST(Readers, NoFileMakesGmshRunAScript)
{
  const Scratch scratch;
  const std::filesystem::path marker = scratch.path() / "marker";
  const std::string script = R"(Printf("run") > ")" + marker.string() + "\";\n";
  scratch.write("mesh.msh.opt", script);
  EXPECT_EQ(read_mesh(scratch.write("mesh.msh", gmsh_4)).mesh.n_cells(), 2);
  EXPECT_THAT(fault_of(script + gmsh_4), HasSubstr("not a mesh"));
  EXPECT_FALSE(std::filesystem::exists(marker));
}

TEST(Readers, DamagedFilesAreReadOrRejected)
{
  std::mt19937 random(7);
  const std::string letters = "0123456789-. \ne$";
  unsigned n_rejected = 0;
  for (const std::string &content : {ucd, vtk, vtk_5, gmsh_2, gmsh_4})
    for (unsigned trial = 0; trial < (content.front() == '$' ? 25 : 300); ++trial)
    {
      std::string damaged = content;
      damaged.replace(random() % damaged.size(), random() % 3, 1 + random() % 2,
                      letters[random() % letters.size()]);
      try
      {
        EXPECT_GT(mean_mesh_size(mesh_from(damaged).mesh), 0);
      }
      catch (const InputError &)
      {
        ++n_rejected;
      }
    }
  EXPECT_GT(n_rejected, 300);
}
} // namespace strata::test
