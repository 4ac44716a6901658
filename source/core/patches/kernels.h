#pragma once

// This header is also compiled with AVX flags. Any function that it defines must be static, or the linker might
// hand that code to a processor that cannot run it.

/// The inner loops of the patches backend.
///
/// A patch is a cube or a simplex cut into n^d cells. Its nodes are the (i, j, k) / n in the reference cell, with
/// i running fastest. The kernels work on a *batch* of patches, one in each SIMD lane: every "value" below is as
/// many numbers as there are lanes. So the loops need no shuffles, gathers or remainders, whatever n is. In single
/// precision a batch has twice the lanes.
///
/// The nodes of a patch fall into *classes*: its vertices, the insides of its edges and faces, and its interior.
/// On a cube the class is sum_k 3^k c_k, where c_k is 0, 1 or 2 if coordinate k is lowest, in between, or highest.
/// On a simplex it is the set of the vertices whose barycentric coordinate is not zero.
///
/// The cells of a cube are numbered like nodes. A simplex has d! slots at each node, for the paths from there
/// along the steps e_m - e_(m-1), in lexicographic order. Those that leave the patch are unused.
///
/// With elements of a degree p above 1, n is p times the number of cells a side, and the nodes of each cell are
/// its Gauss-Lobatto points. The level below has degree 1.
namespace strata::kernels
{
/// The largest n.
constexpr int most_cells = 256;

constexpr int highest_degree = 4;

/// The cells of the level that the transfers of a higher degree lead to. Halves are for the degrees above 2.
enum class Below
{
  same_cells,
  half_cells
};

/// A diagonal matrix: values[class] if it is uniform, or else values[node].
template <typename Number>
struct WeightsOf
{
  const Number *values;
  bool is_uniform;
};

using Weights = WeightsOf<double>;

/// A function on a patch, at this many points a direction in each cell: 1 for its constant value, or 2
/// for the Gauss points of cubes. With 0 there is a single value for the whole patch.
template <typename Number>
struct FieldOf
{
  const Number *values;
  int points_per_cell;
};

using Field = FieldOf<double>;

/// The ways to keep the matrix of a patch on its own. The offsets s to a node's neighbours are in the order of
/// memory, and entries that lead out of the patch are zero.
///
/// In single precision the terms of a row would cancel to no more than their rounding. So all products there are
/// made of differences, as sum_j a_ij (x_j - x_i) + s_i x_i, and the uniform and the stored form have the sums s_i
/// of the rows in the place of the diagonal.
enum class Form
{
  /// A stencil for each class, as values[class][s].
  uniform,
  /// A stencil for each node. Symmetry halves it to values[node][s - centre] for s >= centre.
  stored,
  /// For an affine cube: omega by cell, and as the values what assemble_modes() gives.
  by_cells,
  /// The same with c by cell too.
  by_cells_with_reaction,
  /// For any quadrilateral without a reaction: omega by cell, and as the values its corners.
  mapped,
  /// For a degree above 1: omega and c at the Gauss points, and the HighOrderTerms.
  high_order
};

/// How the cells of a higher degree have their shape, in the values of their Stencils.
enum class CellMaps
{
  /// The degree is 1.
  none,
  /// They are all alike. The values are the volume |K|, and the entries xx, yy, zz, xy, xz, yz of |K| J^-1 T J^-T,
  /// with the Jacobian J and the anisotropy T.
  affine,
  /// The same without the last three.
  bricks,
  /// The patch's map has degree 1 or 2 in each of its coordinates, which count cells. The values are its
  /// coefficients[monomial][component].
  multilinear,
  quadratic,
  /// Each Gauss point has its own shape. That is the values for affine cells, with the six entries times those of
  /// the anisotropy there. The volume of the point is a factor in c.
  sampled,
  /// Only the matrices of the cells are known. The values are the upper triangle of each, row by row, with the sum
  /// of the row in the place of its diagonal entry.
  matrices
};

/// A field that varies on cells of the degree p has its values cell by cell, and in each at the p + 1 Gauss points
/// a direction, with x running fastest.
template <typename Number>
struct HighOrderTerms
{
  CellMaps maps = CellMaps::none;
  /// As in Shape. Affine cells have it in their values.
  FieldOf<Number> anisotropy = {};
  /// For each side of the patch, low x first: null, or alpha times the weight at each Gauss point of its faces.
  const Number *robin[6] = {};
};

/// A matrix in one of those forms.
template <typename Number>
struct StencilsOf
{
  Form form;
  const Number *values;
  FieldOf<Number> diffusion = {};
  FieldOf<Number> reaction = {};

  HighOrderTerms<Number> high_order = {};
};

using Stencils = StencilsOf<double>;

/// The map of a patch: corners[vertex][coordinate].
struct Shape
{
  const double *corners;
  bool is_affine;
  /// Unless this is null, the integrals take the cells from it, as nodes[node][coordinate]. The shape must not be
  /// affine then. Only that way has the next two members.
  const double *nodes = nullptr;
  /// The integrals have the weight 2 pi x.
  bool is_axisymmetric = false;
  /// A factor on omega, with six values for each: xx, yy, zz, xy, xz, yz. It may be null.
  Field anisotropy = {};
  /// The mass matrix of each cell has the sums of its rows on its diagonal, and nothing else.
  bool lumps_mass = false;
};

struct ResidualSums
{
  /// r'r
  double plain;
  /// r'Sr
  double weighted;
};

/// One step of CG on the finest level.
template <typename Number>
struct DirectionUpdateOf
{
  double alpha;
  double beta;
  const Number *r;
  /// The sum of the corrections of all coarser levels, or null.
  const Number *coarse;
  Number *x;
  Number *p;
  Number *q;
  /// Whether q may go straight to memory.
  bool streams_q = false;
};

using DirectionUpdate = DirectionUpdateOf<double>;

/// One pass of a V-cycle over a level, around one product with A.
template <typename Number>
struct SmoothingPassOf
{
  const Number *b;
  Number *x;
  /// Before the product: x = first_step S b, unless that is 0, and x += P coarse, unless that is null.
  double first_step;
  const Number *coarse;
  /// After it: y = x + step S (b - Ax). If restricted is not null, that becomes P'(b - Ax) instead, and y is only
  /// room to work in. Both come out as partial sums.
  double step;
  Number *y;
  Number *restricted;
};

using SmoothingPass = SmoothingPassOf<double>;

/// What an iteration does on one kind of patch, in one precision and instruction set. A mask has a 0 or a 1 for
/// each class.
template <typename Number>
class Passes
{
public:
  virtual int lanes() const = 0;

  /// Clears the entries where the mask is 0, even if they are not finite.
  virtual void keep(int n, const Number *mask, Number *x) const = 0;

  /// x'y over the nodes where the mask is 1.
  virtual double dot(int n, const Number *mask, const Number *x, const Number *y) const = 0;

  /// Over the nodes where the mask is 1: all of them, or only those on the patch's surface.
  virtual ResidualSums residual_sums(int n, const Number *mask, WeightsOf<Number> weights, const Number *r,
                                     bool surface_only) const = 0;

  /// y = Ax. Returns x'y.
  virtual double apply(int n, StencilsOf<Number> stencils, const Number *x, Number *y) const = 0;

  /// coarse = P' (mask fine), where the mask may be null. n is that of the fine level, here and below.
  virtual void restrict(int n, const Number *mask, const Number *fine, Number *coarse) const = 0;

  /// fine = P coarse + S r, where r may be null, or the same as fine.
  virtual void prolongate(int n, const Number *coarse, WeightsOf<Number> weights, const Number *r,
                          Number *fine) const = 0;

  /// r = mask r - alpha q. This and the next two return the sums over the interior of the patch.
  virtual ResidualSums subtract(int n, const Number *mask, WeightsOf<Number> weights, double alpha,
                                const Number *q, Number *r) const = 0;

  /// The same, and coarse = P' r in the same pass.
  virtual ResidualSums subtract_and_restrict(int n, const Number *mask, WeightsOf<Number> weights, double alpha,
                                             const Number *q, Number *r, Number *coarse) const = 0;

  /// Only coarse = P' r.
  virtual ResidualSums sum_and_restrict(int n, WeightsOf<Number> weights, const Number *r,
                                        Number *coarse) const = 0;

  /// In one pass: x += alpha p, then p = beta p + S r + P coarse, then q = Ap. Returns p'q.
  virtual double update_direction(int n, StencilsOf<Number> stencils, WeightsOf<Number> weights,
                                  const DirectionUpdateOf<Number> &update) const = 0;

  /// The mask has the copies that count.
  virtual void smooth(int n, StencilsOf<Number> stencils, WeightsOf<Number> weights, const Number *mask,
                      const SmoothingPassOf<Number> &pass) const = 0;

protected:
  ~Passes() = default;
};

/// What all degrees have in double precision. Entries and stencils that a kernel makes are zero on entry.
class MatrixKernels : public Passes<double>
{
public:
  virtual void diagonal(int n, Stencils stencils, double *entries) const = 0;

  /// y_i += sum_j a_ij (x_j - x_i), at degree 1 for the uniform and the stored form only. Returns sum_(i<j) -a_ij
  /// (x_j - x_i)^2.
  virtual double add_differences(int n, Stencils stencils, const double *x, double *y) const = 0;

protected:
  ~MatrixKernels() = default;
};

/// For a degree above 1 on cubes, with the integrals that set it up. The matrix has Form::high_order.
class HighOrderKernels : public MatrixKernels
{
public:
  /// P'AP, in the stored form.
  virtual void coarsen(int n, Stencils stencils, double *linear_stencils) const = 0;

  /// load_i += (f, psi_i), on the cells of a matrix.
  virtual void add_load(int n, Stencils stencils, Field density, double *load) const = 0;

protected:
  ~HighOrderKernels() = default;
};

/// The kernels of degree 1 for one kind of patch and one instruction set.
class KernelSet : public MatrixKernels
{
public:
  virtual int n_offsets() const = 0;

  /// The stencils of omega (grad u, grad v) + c (u, v), added to zeros. They can be uniform only if the shape is
  /// affine and both fields are constant.
  virtual void assemble(int n, Shape shape, Field diffusion, Field reaction, bool is_uniform,
                        double *stencils) const = 0;

  /// The matrices of one cell of an affine cube, as 2^d (2^d + 1) values.
  virtual void assemble_modes(int n, Shape shape, double *modes) const = 0;

  /// P'AP, for the stored form.
  virtual void coarsen(int n, const double *fine_stencils, double *coarse_stencils) const = 0;

  /// load_i += (f, psi_i)
  virtual void add_load(int n, Shape shape, Field density, double *load) const = 0;

  /// From a value for each cell, the mean over each cell of the level below.
  virtual void average(int n, Shape shape, const double *fine, double *coarse) const = 0;

  /// Those for the same patches at a higher degree, and in single precision. Null where there are none. Those of
  /// degree 1 in the first form only serve to turn data at the Gauss points into stencils, by coarsen().
  virtual const HighOrderKernels *of_degree(int degree, Below below) const = 0;
  virtual const Passes<float> *in_single_precision(int degree, Below below) const = 0;

protected:
  ~KernelSet() = default;
};

namespace portable
{
const KernelSet &kernel_set(unsigned dimension, bool is_simplex = false);
}

namespace avx2
{
const KernelSet &kernel_set(unsigned dimension, bool is_simplex = false);
}

namespace avx512
{
const KernelSet &kernel_set(unsigned dimension, bool is_simplex = false);
}
} // namespace strata::kernels
