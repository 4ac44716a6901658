// Serial.

#include "support/parsers.h"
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
  const Assignments layers{"Problem/Right-hand side=0", "Mesh/Refinements=2", "Solver/Preconditioners=mds, gmg",
                           "GMG/Level operators=matrix-free"};
  // Two layers in series conduct 1 / (1/1 + 1/3).
  for (const std::string &content : {ucd, vtk, vtk_5, binary_vtk, abaqus, gmsh_2, gmsh_4})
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

TEST(Readers, TextIsReadAsAnyEditorSavesIt)
{
  for (const std::string &content : {ucd, vtk, vtk_5, abaqus, gmsh_2, gmsh_4})
  {
    std::string untidy = "\xEF\xBB\xBF";
    std::string wide = "\xFF\xFE";
    for (const char letter : content.substr(0, content.size() - 1))
    {
      untidy += letter == '\n' ? " \r\n\r\n" : letter == ' ' && untidy.size() > 40 ? "\t" : std::string(1, letter);
      wide += {letter, '\0'};
    }
    for (const std::string &variant : {untidy, wide})
      EXPECT_EQ(mesh_from(variant).mesh.vertices, mesh_from(content).mesh.vertices) << variant;
  }
}

TEST(Readers, AnAbaqusAssemblyKeepsItsNames)
{
  const Scratch scratch;
  expect_close(rows_of({"Mesh/File=" + scratch.write("bar.inp", abaqus_assembly), "Mesh/Refinements=1",
                        "Problem/Right-hand side=0", "Problem/Materials=steel: 3",
                        "Problem/Dirichlet=cold end: 0; hot: 1"})[0]["energy"],
               0.75, 1e-9);
  EXPECT_THAT(mesh_from(abaqus_assembly).notes, testing::ElementsAre(HasSubstr("corners")));
  EXPECT_THAT(fault_of(abaqus + "*Element, type=C3D6\n"), HasSubstr("prisms"));
  EXPECT_THAT(fault_of(abaqus + "*Element, type=SPRING1\n"), HasSubstr("line 24: the element type 'SPRING1'"));
  EXPECT_THAT(fault_of(abaqus + "*Include, input=more.inp\n"), HasSubstr("one file"));
  EXPECT_THAT(fault_of(abaqus + "*Nset, nset=huge, generate\n1, 99999999999999\n"), HasSubstr("far more members"));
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
  EXPECT_THAT(fault_of("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n2000000000\n$EndElements"),
              HasSubstr("line 5: $Nodes claims"));
  EXPECT_THAT(fault_of(binary_vtk.substr(0, 200)), HasSubstr("the file ends"));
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

TEST(Readers, DamagedFilesGiveASoundMeshOrAreRejected)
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
