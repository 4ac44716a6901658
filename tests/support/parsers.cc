#include "parsers.h"

#include "app/formulas/field_settings.h"
#include "app/settings/sweep.h"
#include "field_samples.h"
#include "formats/fields/deck_text.h"
#include "formats/fields/formats.h"
#include "formats/fields/tiff_description.h"
#include "formats/matrices/matrix_files.h"
#include "formats/matrices/matrix_market.h"
#include "formats/meshes/gmsh_reader.h"
#include "formats/text/data_table.h"
#include "formats/text/files.h"

#include <strata/mesh/box.h>
#include <strata/mesh/readers.h>
#include <strata/problem/problem.h>
#include <strata/settings/parameter_file.h>

#include <boost/beast/core/detail/base64.hpp>
#include <zlib.h>

#include <algorithm>
#include <cstring>
#include <sstream>

namespace strata::test
{
namespace
{
template <typename Number>
std::string big_endian(const std::vector<Number> &numbers)
{
  std::string bytes;
  for (const Number number : numbers)
  {
    std::string own(sizeof(Number), '\0');
    std::memcpy(own.data(), &number, sizeof(Number));
    bytes.append(own.rbegin(), own.rend());
  }
  return bytes + "\n";
}

void parse_parameters(const std::string &content)
{
  static const Mesh mesh = make_box({});
  static const Settings defaults;
  Settings settings = defaults;
  read_parameter_file(as_file(content), settings);
  ProblemSettings data = expand_sweep(settings).front().settings.read().problem;
  data.coefficient_file.value.clear();
  const Problem problem(data, mesh);
  problem.coefficients.on_cell(mesh.cell(0), 0);
  problem.right_hand_side()({0.3, 0.4, 0});
}

const std::string vtk_points = "# vtk DataFile Version 3.0\n\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS 7 float\n"
                               "0 0 0 1 0 0 2 0 0\n0 1 0 1 1 0 2 1 0 9 9 9\n";
} // namespace

const std::string ucd =
    "# two squares\n7 4 0 0 0\n10 0 0 0\n20 1 0 0\n30 2 0 0\n40 0 1 0\n50 1 1 0\n60 2 1 0\n70 9 9 9\n"
    "1 1 quad 10 20 50 40\n2 2 quad 20 50 60 30\n3 5 line 10 40\n4 6 line 60 30\n";

const std::string vtk = vtk_points + "CELLS 4 16\n4 0 1 4 3\n4 1 4 5 2\n2 0 3\n2 5 2\nCELL_TYPES 4\n9 7 3 3\n"
                                     "CELL_DATA 4\nSCALARS MaterialID int 1\nLOOKUP_TABLE default\n1 2 5 6\n";

const std::string vtk_5 = vtk_points +
                          "METADATA\nINFORMATION 1\nNAME L2_NORM_RANGE LOCATION vtkDataArray\nDATA 2 0 9\n\n"
                          "CELLS 5 12\nOFFSETS vtktypeint64\n0 4 8 10 12\nCONNECTIVITY vtktypeint64\n"
                          "0 1 3 4 1 4 5 2 0 3 5 2\nCELL_TYPES 4\n8 9 3 3\n"
                          "CELL_DATA 4\nFIELD FieldData 1\ngmsh:physical 1 4 vtktypeint32\n1 2 5 6\n";

const std::string binary_vtk =
    "# vtk DataFile Version 5.1\ntwo squares\nBINARY\nDATASET UNSTRUCTURED_GRID\nPOINTS 7 double\n" +
    big_endian<double>({0, 0, 0, 1, 0, 0, 2, 0, 0, 0, 1, 0, 1, 1, 0, 2, 1, 0, 9, 9, 9}) +
    "CELLS 5 12\nOFFSETS vtktypeint64\n" + big_endian<std::int64_t>({0, 4, 8, 10, 12}) +
    "CONNECTIVITY vtktypeint32\n" + big_endian<std::int32_t>({0, 1, 4, 3, 1, 4, 5, 2, 0, 3, 5, 2}) +
    "CELL_TYPES 4\n" + big_endian<std::int32_t>({9, 9, 3, 3}) +
    "CELL_DATA 4\nFIELD FieldData 2\nheat 1 4 float\n" + big_endian<float>({1.5, 0, 10, 13}) +
    "material 1 4 unsigned_char\n" + big_endian<std::uint8_t>({1, 2, 5, 6});

const std::string abaqus =
    "*Heading\ntwo squares\n** a comment\n*NODE, NSET=all\n10, 0., 0.\n20, 1.0D0, 0\n30, 2, 0\n40, 0, 1\n"
    "50, 1, 1\n60, 2, 1\n70, 9, 9\n*Element, type=CPS4R,\n  elset=EB1\n1, 10, 20,\n 50, 40\n"
    "*ELEMENT,TYPE=DC2D4\n7,20,50,60,30\n*Elset, elset=EB2, generate\n2, 8, 1\n"
    "*Surface, name=SS5\nEB1, S4\n*Nset, nset=NS6\n30, 60,\n";

const std::string abaqus_assembly =
    "*Part, "
    "name=bar\n*Node\n1,0,0,0\n2,1,0,0\n3,1,1,0\n4,0,1,0\n5,0,0,1\n6,1,0,1\n7,1,1,1\n8,0,1,1\n9,2,0,0\n10,2,1,"
    "0\n11,2,0,1\n12,2,1,1\n"
    "*Element, type=C3D8\n1,1,2,3,4,5,6,7,8\n*Element, "
    "type=C3D20R\n2,2,9,10,3,6,11,12,7,1,1,1,1,1,1,1,\n1,1,1,1,1\n"
    "*Elset, elset=Second\n2,\n*Solid Section, elset=second, material=Steel\n,\n*End Part\n*Assembly, name=all\n"
    "*Instance, name=bar-1, part=bar\n*End Instance\n*Node\n1,5,5,5\n*Nset, nset=\"Cold end\", "
    "instance=bar-1\n1,4,5,8\n"
    "*Surface, type=ELEMENT, name=hot\nbar-1.Second, S4\n*End Assembly\n";

// All its elements are in one entity, the left edge is in two groups, and the middle edge is tagged too.
const std::string gmsh_2 =
    "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n3\n1 5 \"Cold side\"\n1 8 \"seam\"\n2 2 "
    "\"steel\"\n$EndPhysicalNames\n"
    "$Nodes\n7\n1 0 0 0\n2 1 0 0\n3 0.2D+01 0 0\n4 0 1 0\n5 1 1 0\n6 2 1 0\n9 9 9 9\n$EndNodes\n"
    "$Elements\n6\n1 1 2 5 1 1 4\n2 1 2 7 1 1 4\n3 1 2 6 1 6 3\n4 1 2 8 1 2 5\n5 3 2 1 1 1 2 5 4\n6 3 2 2 1 2 5 6 "
    "3\n$EndElements\n";

const std::string gmsh_4 =
    "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Entities\n0 2 2 0\n1 0 0 0 0 1 0 1 5 0\n2 2 0 0 2 1 0 1 6 0\n1 0 0 0 "
    "1 1 0 1 1 0\n2 1 0 0 2 1 0 1 2 0\n$EndEntities\n"
    "$Nodes\n1 7 1 7\n2 1 0 7\n1\n2\n3\n4\n5\n6\n7\n0 0 0\n1 0 0\n2 0 0\n0 1 0\n1 1 0\n2 1 0\n9 9 9\n$EndNodes\n"
    "$Elements\n4 4 1 4\n1 1 1 1\n1 1 4\n1 2 1 1\n2 6 3\n2 1 3 1\n3 1 2 5 4\n2 2 3 1\n4 2 5 6 3\n$EndElements\n";

const std::string gmsh_1 =
    "$NOD\n7\n1 0 0 0\n2 1 0 0\n3 2 0 0\n4 0 1 0\n5 1 1 0\n6 2 1 0\n9 9 9 9\n$ENDNOD\n"
    "$ELM\n4\n1 1 5 1 2 1 4\n2 1 6 1 2 6 3\n3 3 1 1 4 1 2 5 4\n4 3 2 1 4 2 5 6 3\n$ENDELM\n";

const std::string medit =
    "MeshVersionFormatted 1\n# two squares\nDimension 2\nVertices 7\n0 0 1\n1 0 2\n2 0 3\n0 1 4\n1 1 5\n"
    "2 1 6\n9 9 7\nQuadrilaterals\n2\n1 2 5 4 1\n2 5 6 3 2\nCorners 1 1\nEdges\n2\n1 4 5\n6 3 6\nEnd\n";

// The left side is a group of elements, and the right one a group of nodes.
const std::string unv = "-1\n164\n1 SI 2\n1.0 1.0 1.0\n-1\n-1\n2411\n1 1 1 11\n0.0D+00 0 0\n2 1 1 11\n1 0 0\n3 1 "
                        "1 11\n2 0 0\n4 1 1 11\n0 1 0\n"
                        "5 1 1 11\n1 1 0\n6 1 1 11\n2 1 0\n9 1 1 11\n9 9 9\n-1\n"
                        "-1\n2412\n1 11 2 1 7 2\n0 1 1\n1 4\n2 44 2 1 7 4\n1 2 5 4\n3 94 2 1 7 4\n2 5 6 3\n-1\n"
                        "-1\n2467\n1 0 0 0 0 0 0 1\ncopper\n8 2 0 0\n2 0 0 0 0 0 0 1\nsteel\n8 3 0 0\n5 0 0 0 0 0 "
                        "0 1\nCold side\n8 1 0 0\n"
                        "6 0 0 0 0 0 0 2\nhot\n7 3 0 0 7 6 0 0\n-1\n";

const std::string vtu = []
{
  const std::vector<double> points{0, 0, 0, 1, 0, 0, 2, 0, 0, 0, 1, 0, 1, 1, 0, 2, 1, 0, 9, 9, 9};
  const auto base64 = [](const void *data, const std::size_t n)
  {
    std::string text(boost::beast::detail::base64::encoded_size(n), ' ');
    boost::beast::detail::base64::encode(text.data(), data, n);
    return text;
  };
  std::array<Bytef, 200> packed{};
  std::array<uLongf, 4> header{1, points.size() * sizeof(double), 0, packed.size()};
  compress(packed.data(), &header[3], reinterpret_cast<const Bytef *>(points.data()), header[1]);
  std::ostringstream file;
  file << "<?xml version=\"1.0\"?>\n"
       << R"(<VTKFile type="UnstructuredGrid" header_type="UInt64" compressor="vtkZLibDataCompressor">)"
       << R"(<UnstructuredGrid><Piece NumberOfPoints="7" NumberOfCells="4"><Points>)"
       << R"(<DataArray type="Float64" NumberOfComponents="3" format="binary">)"
       << base64(header.data(), sizeof(header)) << base64(packed.data(), header[3])
       << "</DataArray></Points><Cells>"
       << R"(<DataArray type="Int32" Name="connectivity" format="ascii">0 1 4 3 1 4 5 2 0 3 5 2</DataArray>)"
       << R"(<DataArray type="Int32" Name="offsets" format="ascii">4 8 10 12</DataArray>)"
       << R"(<DataArray type="UInt8" Name="types" format="ascii">9 9 3 3</DataArray></Cells>)"
       << R"(<CellData><DataArray type="Int8" Name="mat_id" format="ascii">1 2 5 6</DataArray></CellData>)"
       << "</Piece></UnstructuredGrid></VTKFile>\n";
  return file.str();
}();

const std::string abaqus_instances =
    "*Assembly, name=A\n*Inst, name=One, part=Cube\n*End Instance\n*Instance, name=Two, part=Cube\n1.,\n"
    "1.5,.5,0, 1.5,.5,1, 180\n*End Inst\n*Node\n1,,,7\n*Element, type=SpringA, elset=s\n1, 1, One.7\n"
    "*Nset, ns=cold, inst=One\nend\n*Surface, name=hot\nTwo.Set-1, S6\n*Surf, name=m\nOne.1, S4\n"
    "*Surface, name=s, type=node\nTwo.2\nTwo.3\nTwo.6\nTwo.7\n*Tie, name=glue\ns, m\n*End Assembly\n"
    "*Part, name=Cube\n*Solid Section, elset=Set-1, material=Steel\n*Elset, els=Set-1, gen\n1, 1,\n*Nset, "
    "nset=end\n1,4,,5,8\n"
    "*Element, type=DC3D8\n1,1,2,3,4,5,6,7,8\n*Node\n1,,,\n2,1\n3,1,1\n4,,1\n*System\n0,0,1\n"
    "*Node, system=C\n5\n6,1\n7,1.4142135623730951,45\n8,1,90\n*End Part\n*Boundary\ncold, 11, 11\n";

std::string gzipped(const std::string &content)
{
  const std::string path = as_file("");
  gzFile file = gzopen(path.c_str(), "wb");
  gzwrite(file, content.data(), content.size());
  gzclose(file);
  std::ostringstream packed;
  packed << std::ifstream(path, std::ios::binary).rdbuf();
  return packed.str();
}

const std::string plain_gmsh_2 =
    "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n2\n1 5 \"left side\"\n2 9 "
    "\"unused\"\n$EndPhysicalNames\n"
    "$Nodes\n5\n1 0 0 0\n2 1 0 0\n4 1 1 0\n7 0 1 0\n8 2 0.5 0\n$EndNodes\n"
    "$Elements\n4\n1 1 2 5 1 1 7\n2 3 2 1 1 1 2 4 7\n3 2 2 0 1 2 8 4\n4 15 2 3 1 8\n$EndElements\n";

const std::string plain_gmsh_4 =
    "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n3 2 \"steel\"\n$EndPhysicalNames\n"
    "$Entities\n0 0 1 1\n1 0 0 0 1 1 0 2 -5 6 0\n1 0 0 0 1 1 2 1 2 1 1\n$EndEntities\n"
    "$Nodes\n2 7 1 8\n2 1 0 3\n1\n2\n3\n0 0 0\n1 0 0\n0 1 0\n3 1 0 4\n4\n5\n6\n8\n0 0 1\n1 0 1\n0 1 1\n0 0 "
    "2\n$EndNodes\n"
    "$Elements\n3 3 1 3\n2 1 2 1\n1 1 2 3\n3 1 4 1\n2 4 5 6 8\n3 1 6 1\n3 1 2 3 4 5 6\n$EndElements\n";

namespace
{
void parse_field(const std::string &bytes, const std::string &labels = "values", const std::string &raw_type = "",
                 const std::string &crop = "")
{
  ProblemSettings problem;
  problem.coefficient_file = {"Problem/Coefficient file", as_file(bytes)};
  problem.coefficient_grid.value = raw_type.empty() ? "" : "3, 2";
  problem.coefficient_type.value = raw_type;
  problem.labels.value = labels;
  problem.crop.value = crop;
  FieldSettings settings = field_settings(problem);
  settings.is_mesh = true;
  settings.most_bytes = 1e7;
  strata::read_field(settings);
}

/// It is what a deck goes through before OPM sees it.
void parse_deck_text(const std::string &bytes)
{
  const DeckText deck(bytes, "/nowhere/deck");
  deck.place(deck.line_of_most_repeats);
  is_eclipse_deck(bytes);
}

void parse_tiff_description(const std::string &text)
{
  const TiffDescription described({text, 4, 2, 8, 1});
  described.voxels.doubt_for({4, 2, 2});
}

std::vector<Parser> scan_parsers()
{
  const auto parse = [](const std::string &bytes) { parse_field(bytes); };
  const std::string meta = "NDims = 2\nDimSize = 3 2\nElementSpacing = 1 .5\nTransformMatrix = 0 1 -1 0\n";
  const std::string nrrd = "NRRD0005\ndimension: 3\nsizes: 1 3 2\nkinds: list space space\n"
                           "space directions: none (2,0) (0,1)\nspace units: \"mm\" \"um\"\n";
  const std::string image = R"(<VTKFile type="ImageData"><ImageData WholeExtent="0 2 0 2 0 0" Spacing="1 2 1">)";
  const auto piece = [](const std::string &extent, const std::string &array)
  {
    return "<Piece Extent=\"" + extent + R"("><CellData><DataArray type="Int8" )" + array +
           "</DataArray></CellData></Piece>";
  };
  return {
      {"metaimage",
       {meta + "ElementType = MET_USHORT\nElementByteOrderMSB = True\nElementDataFile = LOCAL\n010203040506",
        meta + "ElementType = MET_UCHAR\nCompressedData = True\nElementDataFile = LOCAL\n" + gzipped("123456")},
       parse},
      {"nrrd",
       {nrrd + "type: short\nendian: big\nencoding: raw\nline skip: 1\nbyte skip: 2\n\nline\n--010203040506",
        nrrd + "type: float\nencoding: ascii\n\n1 2 3\n4 5 6\n"},
       parse},
      {"vti",
       {image + piece("0 2 0 1 0 0", R"(format="ascii">1 2)") +
        piece("0 2 1 2 0 0", R"(format="binary">AgAAAAME)") + "</ImageData></VTKFile>"},
       parse},
      {"descriptions",
       {"ImageJ=1.53\nimages=2\nunit=um\nspacing=3\n",
        R"(<OME><Pixels SizeZ="2" PhysicalSizeX="1" PhysicalSizeY="1" PhysicalSizeZ="3000" )"
        R"(PhysicalSizeZUnit="nm"><TiffData IFD="1"/><TiffData FirstZ="1"/></Pixels></OME>)",
        R"({"shape": [2, 2, 4], "axes": "ZYX", "spacing": 3})"},
       parse_tiff_description,
       1000,
       0},
      {"crop", {"1..3, 0, 0..1"}, [](const std::string &text) {
         parse_field(small_tiff(false), "values", "", text);
       }}};
}

std::vector<Parser> field_parsers()
{
  const auto parse = [](const std::string &bytes) { parse_field(bytes); };
  const std::string linked_deck = faulted_deck +
                                  "PORO\n4*.2 /\nMINPV\n.1 /\nPINCH\n.1 GAP /\nMULTNUM\n1 2 1 2 /\n"
                                  "MULTREGT\n1 2 .5 /\n/\nFAULTS\nF 1 1 1 1 1 2 X /\n/\nMULTFLT\nF .1 /\n/\n"
                                  "NNC\n1 1 1 2 1 2 3 /\n/\nEDIT\nMULTIPLY\nTRANZ 2 /\n/\n";
  return {
      {"opm", {edited_deck, linked_deck}, parse, 150},
      {"deck",
       {"TITLE\nPERMX\nPATHS\n'A' 'b' /\n/\nSKIP\nINCLUDE\nENDSKIP\n'PERMX'\n2*1 % one\n/\nPROPS\nINCLUDE\nc /\n"},
       parse_deck_text,
       1000,
       0},
      {"npy", {npy_file({3, 2}, {1, 2, 0, 4, 5, 6}), npy_file(">f2", "2, 1, 2", "<1<2<3<4", true)}, parse},
      {"tiff", {small_tiff(false), small_tiff(true)}, parse},
      {"raw",
       {"int16 big-endian\n010203040506"},
       [](const std::string &bytes)
       { parse_field(bytes.substr(bytes.find('\n') + 1), "values", bytes.substr(0, bytes.find('\n'))); }},
      {"labels", {"1: 1; 2..4: 1e-3 * pi; 5: 0"}, [](const std::string &text) {
         parse_field(small_tiff(false), text);
       }}};
}
} // namespace

std::vector<Parser> all_parsers()
{
  const auto parse_mesh = [](const std::string &bytes)
  { make_mesh(read_elements(bytes), bytes.size() % 2 == 0, bytes.size() % 3 == 0 ? Seams::merge : Seams::crack); };
  const std::string solid_ucd =
      "5 3 0 0 0\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 0 0 1\n5 1 1 1\n1 1 tet 1 2 3 4\n2 2 tet 2 3 4 5\n3 7 tri 1 2 3\n";
  const std::string mixed_ucd =
      "10 3 0 0 0\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n5 0 0 1\n6 1 0 1\n7 1 1 1\n8 0 1 1\n9 .5 .5 2\n10 2 .5 .5\n"
      "1 1 prism 1 2 3 5 6 7\n2 2 pyr 10 2 3 7 6\n3 7 quad 1 2 6 5\n";
  const std::string raw_vtu =
      R"(<VTKFile type="UnstructuredGrid" byte_order="BigEndian"><UnstructuredGrid><Piece NumberOfPoints="3" NumberOfCells="1">)"
      R"(<Points><DataArray type="Float32" format="appended" offset="0"/></Points><Cells>)"
      R"(<DataArray type="Int8" Name="connectivity" format="binary">AAAAAw==AAEC</DataArray>)"
      R"(<DataArray type="Int8" Name="offsets" format="binary">AAAAAQM=</DataArray><DataArray Name="types">5</DataArray></Cells>)"
      R"(<PointData><DataArray Name="material">2 2 2</DataArray></PointData></Piece></UnstructuredGrid><AppendedData encoding="raw">_)" +
      big_endian<std::uint32_t>({36}).substr(0, 4) + big_endian<float>({0, 0, 0, 1, 0, 0, 0, 1, 0}) +
      "</AppendedData></VTKFile>";
  const std::string matrix =
      "%%MatrixMarket matrix coordinate real symmetric\n% note\n3 3 5\n1 1 2\n2 1 -1\n2 2 2D0\n3 2 -1\n3 3 2\n";
  std::vector<Parser> parsers{
      {"ucd", {ucd, solid_ucd, mixed_ucd}, parse_mesh},
      {"vtu", {vtu, raw_vtu}, parse_mesh},
      {"unv", {unv}, parse_mesh},
      {"medit", {medit}, parse_mesh},
      {"vtk", {vtk, vtk_5, binary_vtk}, parse_mesh},
      {"abaqus", {abaqus, abaqus_assembly, abaqus_instances}, parse_mesh},
      {"coefficients",
       {"# a field\n1.5,2,2\n2, 1.0D+03 ,4,\n", "Layer 3\na;b;c\n1,5;2;2\n2;1000;4\n",
        "\"1,5\",\"2\",\"2\"\n2,1000,4"},
       [](const std::string &bytes) { read_coefficient_values(bytes, 6); }},
      {"matrix",
       {matrix, gzipped(matrix), "%%MatrixMarket matrix array real general\n2 2\n4\n1\n1\n3\n"},
       [](const std::string &bytes)
       {
         MatrixCaches cache;
         const MatrixFiles files({{"Matrix/File", as_file(bytes)}, {}}, cache, Communicator::alone());
       }},
      {"columns",
       {"# loads\n1.5, 2\n-3 4D0\n5 6\n", "%%MatrixMarket matrix coordinate real general\n3 2 2\n1 1 4\n3 2 -1\n"},
       [](const std::string &bytes) { read_columns(MappedFile::holding(bytes), 3, 10, Communicator::alone()); }},
      {"table",
       {"time;\"power; W\"\r\n0;1,5\r\n2;3\r\n2;0\r\n4,5;0\r\n", "# falling\n9 1e3\n4 2\n-1 0\n"},
       [](const std::string &bytes) { DataTable(decode_text(bytes))(3); }},
      {"msh",
       {plain_gmsh_2, plain_gmsh_4},
       [](const std::string &bytes)
       {
         std::optional<ElementList> list = read_plain_msh(bytes);
         if (!list)
           throw InputError("it is left to Gmsh.");
         make_mesh(std::move(*list));
       }},
      {"parameters",
       {"set Dimension = 2 # \\# sign\nsubsection Mesh\n  set Refinements = 1..3, \\\n 5\nend\nsubsection "
        "Problem\n"
        "  set Constants = k = 1D3, r = k/4\n  set Coefficient = x < 0.5 & y > 0 ? k : sin(pi*x)^2 + 1\n"
        "  set Dirichlet = \"left\": 1; all: if(x == 1, y, 0)\n  set Materials = 0: r\nend\n",
        "subsection Sweep\n set Parameter = Problem/Neumann\n set Values = {top: 1; 2: x}; right: 2\nend\n"
        "subsection Solver\n set Preconditioners = mds, HB\n set Tolerance = 1e-6\nend\n"},
       parse_parameters}};
  for (const std::vector<Parser> &more : {field_parsers(), scan_parsers()})
    parsers.insert(parsers.end(), more.begin(), more.end());
  return parsers;
}
} // namespace strata::test
