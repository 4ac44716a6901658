#include "formats/meshes/gmsh_reader.h"
#include "support/parsers.h"
#include "support/runs.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>
#include <strata/mesh/readers.h>

#include <gmock/gmock.h>

#include <random>

namespace strata::test
{
namespace
{
using testing::HasSubstr;

MeshWithNotes mesh_from(const std::string &content, const bool is_curved = true)
{
  const Scratch scratch;
  return read_mesh(scratch.write("mesh", content), is_curved);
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
  for (const std::string &content : {ucd, vtk, vtk_5, binary_vtk, vtu, abaqus, gmsh_1, gmsh_2, gmsh_4, unv, medit,
                                     gzipped(vtk), "$Comments\n$MeshFormat is next\n$EndComments\n" + gmsh_4})
    for (const Result &row :
         rows_of(layers + Assignments{"Mesh/File=" + scratch.write("mesh", content),
                                      "Problem/Materials=2: 3; all: 1", "Problem/Dirichlet=5: 0; 6: 1"}))
      expect_close(row["energy"], 0.75, 1e-9);

  const Assignments named =
      layers + Assignments{"Mesh/File=" + scratch.write("mesh", gmsh_2), "Problem/Materials=steel: 3; all: 1"};
  expect_close(rows_of(named + Assignments{"Problem/Dirichlet=cold side: 0; 6: 1"})[0]["energy"], 0.75, 1e-9);
  expect_close(rows_of(named + Assignments{"Problem/Dirichlet=7: 0; 6: 1"})[0]["energy"], 0.75, 1e-9);
  expect_rejection(named + Assignments{"Problem/Dirichlet=seam: 0"},
                   {"inside the domain", "0, Cold side (5), 6, 7"});
}

TEST(Readers, TextIsReadAsAnyEditorSavesIt)
{
  for (const std::string &content : {ucd, vtk, vtk_5, vtu, abaqus, gmsh_1, gmsh_2, gmsh_4, unv, medit})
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
  expect_close(
      rows_of({"Mesh/File=" + scratch.write("bar.inp", abaqus_assembly), "Mesh/Refinements=1", "Mesh/Curved=false",
               "Problem/Materials=steel: 3; all: 1", "Problem/Dirichlet=cold end: 0; hot: 1"})[0]["energy"],
      0.75, 1e-9);
  EXPECT_THAT(mesh_from(abaqus_assembly, false).notes, testing::ElementsAre(HasSubstr("corners")));
  EXPECT_THAT(fault_of(abaqus + "*Element, type=U1\n"), HasSubstr("line 24: the element type 'U1'"));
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
  EXPECT_THAT(fault_of(ucd_with(square, {"prism 0 1 2 0 1 2"})), HasSubstr("degenerate"));
  EXPECT_THAT(fault_of(ucd_with({"0 0 0", "1 0 0", "0 1 1"}, {"tri 0 1 2"})), HasSubstr("surface mesh"));
}

TEST(Readers, AFormatThatIsNotReadGetsAWayOut)
{
  const Scratch scratch;
  const auto fault_in = [&](const std::string &name, const std::string &content)
  { return input_error_of([&] { read_mesh(scratch.write(name, content)); }); };
  using namespace std::string_literals;
  for (const auto &[name, content] : {std::pair{"a.med", "\x89HDF\r\n"s},
                                      {"a", "CDF\x01"},
                                      {"a.dat", "$ deck\nBEGIN BULK\nGRID,1\n"},
                                      {"a.k", "*KEYWORD\n*NODE\n  1  0.0  0.0  0.0\n"},
                                      {"a.ele", "1 4 0\n1 1 2 3 4\n"},
                                      {"a.geo", "h = 1;\n"},
                                      {"a.inp", "*\0N\0o\0d\0e\0"s}})
    EXPECT_THAT(fault_in(name, content), testing::AllOf(HasSubstr("meshio"), HasSubstr("byte-order mark")))
        << name;
  EXPECT_THAT(fault_in("a.vtp", R"(<VTKFile type="PolyData"/>)"), HasSubstr("Append Datasets"));
  EXPECT_THAT(fault_in("a.gz", gzipped(vtk).substr(0, 60)), HasSubstr("cut short"));
}

TEST(Readers, VtkFilesAsProgramsWriteThem)
{
  const std::string cells =
      "DATASET UNSTRUCTURED_GRID\nPOINTS 8 float\n0 0 0 1 0 0 1 0 1 0 0 1 1 0 0 2 0 0 2 0 1 1 0 1\n"
      "CELLS 2 10\n4 0 1 2 3\n4 4 5 6 7\nCELL_TYPES 2\n9 9\nCELL_DATA 2\n";
  for (const std::string title : {"", "binary", "ASCII", "a binary dataset", "POINTS 3 float"})
    for (const std::string field :
         {"SCALARS Mat_ID double\n7.0 2\n", "COLOR_SCALARS material 1\n0.027451 0.00784314\n",
          "SCALARS CellEntityIds int 1\nLOOKUP_TABLE default\n-7 2\n",
          "FIELD f 2\nnames 1 2 string\nmaterial\nb\n\nmat_id 1 2 unsigned_char\n7 2\n"})
    {
      // Each cell has its own points, in the xz plane.
      const MeshWithNotes read =
          mesh_from(join({"# vtk DataFile Version 3.0", title, "ASCII", cells + field}, "\n"));
      EXPECT_EQ(read.mesh.vertices.size(), 6);
      EXPECT_EQ(bounding_box(read.mesh.vertices).upper, (Point{2, 1, 0}));
      EXPECT_EQ(read.mesh.materials.labels_in("7", {}, ""), std::vector<Label>{read.mesh.cell_materials[0]});
      EXPECT_THAT(read.notes, testing::IsSupersetOf({HasSubstr("repeats 2 points"), HasSubstr("xz plane")}));
    }
  EXPECT_THAT(mesh_from("# vtk DataFile Version 3.0\n\nASCII\n" + cells + "SCALARS zone int\n1 2\n").notes,
              testing::Contains(HasSubstr("not used: 'zone'")));
}

TEST(Readers, WhatIsDroppedIsNoted)
{
  EXPECT_THAT(mesh_from(gmsh_2).notes, testing::ElementsAre(HasSubstr("1 of 1 face of seam (8)")));
  EXPECT_THAT(mesh_from(gmsh_4 + "$Periodic\n0\n$EndPeriodic\n").notes, testing::IsEmpty());
  EXPECT_THAT(mesh_from(medit).notes, testing::ElementsAre(HasSubstr("'Corners'")));
  EXPECT_THAT(mesh_from(gmsh_4).notes, testing::IsEmpty());
}

TEST(Readers, FacesThatTouchNeedADecision)
{
  const auto with_right_half_at =
      [](const std::string &x, const std::vector<std::string> &cells, const Seams seams)
  {
    return make_mesh(read_elements(ucd_with({"0 0 0", "1 0 0", "1 1 0", "0 1 0", x + " 0 0", "2 0 0", "2 1 0",
                                             x + " 1 0", "1 .5 0", "2 .5 0"},
                                            cells)),
                     true, seams)
        .mesh;
  };
  const std::vector<std::string> apart{"quad 0 1 2 3", "quad 4 5 6 7"},
      hanging{"quad 0 1 2 3", "quad 1 5 9 8", "quad 8 9 6 2"};
  for (const std::vector<std::string> &cells : {apart, hanging})
    EXPECT_THAT(input_error_of([&] { with_right_half_at("1", cells, Seams::undecided); }),
                testing::AllOf(HasSubstr("around (1, 0."), HasSubstr("'set Seams = merge'")));
  EXPECT_EQ(with_right_half_at("1", apart, Seams::crack).boundary.size(), 8);
  EXPECT_EQ(with_right_half_at("1.000001", apart, Seams::merge).boundary.size(), 6);
  EXPECT_THAT(input_error_of([&] { with_right_half_at("1", hanging, Seams::merge); }), HasSubstr("hangs"));
  // This gap is wide enough to be meant.
  EXPECT_EQ(with_right_half_at("1.2", apart, Seams::undecided).boundary.size(), 8);
}

TEST(Readers, NoFileMakesGmshRunAScript)
{
  const Scratch scratch;
  const std::filesystem::path marker = scratch.path() / "marker";
  const std::string script = R"(Printf("run") > ")" + marker.string() + "\";\n";
  scratch.write("mesh.msh.opt", script);
  EXPECT_EQ(read_mesh(scratch.write("mesh.msh", gmsh_4)).mesh.n_cells(), 2);
  EXPECT_THAT(fault_of(script + gmsh_4), HasSubstr("not a mesh"));
  for (const std::string &start :
       {std::string("$NOD\n"), std::string("$Comments\n$EndComments\n"), std::string("-1\n"), unv, medit})
    for (const char *name : {"other.msh", "other.unv", "other.mesh", "other.geo"})
    {
      scratch.write(name + std::string(".opt"), script);
      input_error_of([&] { read_mesh(scratch.write(name, start + script + "$ENDELM\n$EndElements\n")); });
    }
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

TEST(Readers, PlainFilesAreReadAsGmshReadsThem)
{
  const auto contents = [](const ElementList &list)
  {
    std::set<std::tuple<std::size_t, unsigned, bool, std::set<int>, std::vector<Point>>> elements;
    for (const Element &element : list.elements)
    {
      std::vector<Point> corners;
      for (unsigned v = 0; v < element.type.n_vertices(); ++v)
        corners.push_back(list.points[element.corners[v]]);
      elements.emplace(element.number, element.type.dimension, element.type.is_cube(),
                       std::set<int>(element.ids.begin(), element.ids.end()), corners);
    }
    return std::pair(elements, list.names);
  };
  for (const std::string &text : {plain_gmsh_2, plain_gmsh_4})
  {
    EXPECT_EQ(contents(read_plain_msh(text).value()), contents(read_gmsh(text)));
    EXPECT_FALSE(read_plain_msh(text + "$Periodic\n0\n$EndPeriodic\n"));
  }
}
} // namespace strata::test
