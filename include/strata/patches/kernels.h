#pragma once

// This header is also compiled with AVX flags. It must define no function, or the linker might hand that code to a
// processor that cannot run it.

/// The inner loops of the patches backend.
///
/// A patch is a cube or a simplex cut into n^d cells. Its nodes are the (i, j, k) / n in the reference cell, with
/// i running fastest. The kernels work on a *batch* of patches, one in each SIMD lane: every "value" below is as
/// many doubles as there are lanes. So the loops need no shuffles, gathers or remainders, whatever n is.
///
/// The nodes of a patch fall into *classes*: its vertices, the insides of its edges and faces, and its interior.
/// On a cube the class is sum_k 3^k c_k, where c_k is 0, 1 or 2 if coordinate k is lowest, in between, or highest.
/// On a simplex it is the set of the vertices whose barycentric coordinate is not zero.
///
/// The cells of a cube are numbered like nodes. A simplex has d! slots at each node, for the paths from there
/// along the steps e_m - e_(m-1), in lexicographic order. Those that leave the patch are unused.
namespace strata::kernels
{
/// The largest n.
constexpr int most_cells = 256;

/// A diagonal matrix: values[class] if it is uniform, or else values[node].
struct Weights
{
  const double *values;
  bool is_uniform;
};

/// A function on a patch, on a grid with this many points a direction in each cell: 1 for its constant value, or 2
/// for the Gauss points of cubes. With 0 there is a single value for the whole patch.
struct Field
{
  const double *values;
  int points_per_cell;
};

/// The matrix of a patch on its own. The offsets s to a node's neighbours are in the order of memory. If it is
/// uniform, it is values[class][s]. Otherwise symmetry halves it: values[node][s - centre] for s >= centre.
/// Entries that lead out of the patch are zero.
///
/// On an affine cube there is a third form, which coarsen() does not take: omega and c by cell, and as the values
/// what assemble_modes() gives. Its reaction is null if it vanishes. Nor does it take the fourth, for any
/// quadrilateral without a reaction: if it is mapped, the values are its corners, and omega is by cell.
struct Stencils
{
  const double *values;
  bool is_uniform;
  Field diffusion = {};
  Field reaction = {};
  bool is_mapped = false;
};

/// The map of a patch: corners[vertex][coordinate].
struct Shape
{
  const double *corners;
  bool is_affine;
};

struct ResidualSums
{
  /// r'r
  double plain;
  /// r'Sr
  double weighted;
};

/// One step of CG on the finest level.
struct DirectionUpdate
{
  double alpha;
  double beta;
  const double *r;
  /// The sum of the corrections of all coarser levels, or null.
  const double *coarse;
  double *x;
  double *p;
  double *q;
  /// Whether q may go straight to memory.
  bool streams_q = false;
};

/// One pass of a V-cycle over a level, around one product with A.
struct SmoothingPass
{
  const double *b;
  double *x;
  /// Before the product: x = first_step S b, unless that is 0, and x += P coarse, unless that is null.
  double first_step;
  const double *coarse;
  /// After it: y = x + step S (b - Ax). If restricted is not null, that becomes P'(b - Ax) instead, and y is only
  /// room to work in. Both come out as partial sums.
  double step;
  double *y;
  double *restricted;
};

/// The kernels for one kind of patch and one instruction set. A mask has a 0 or a 1 for each class.
class KernelSet
{
public:
  virtual int lanes() const = 0;
  virtual int n_offsets() const = 0;

  /// Clears the entries where the mask is 0, even if they are not finite.
  virtual void keep(int n, const double *mask, double *x) const = 0;

  /// x'y over the nodes where the mask is 1.
  virtual double dot(int n, const double *mask, const double *x, const double *y) const = 0;

  /// Over the nodes where the mask is 1: all of them, or only those on the patch's surface.
  virtual ResidualSums residual_sums(int n, const double *mask, Weights weights, const double *r,
                                     bool surface_only) const = 0;

  /// y = Ax. Returns x'y.
  virtual double apply(int n, Stencils stencils, const double *x, double *y) const = 0;

  /// y_i += sum_j a_ij (x_j - x_i), for stencils that have entries. Returns sum_(i<j) -a_ij (x_j - x_i)^2.
  virtual double add_differences(int n, Stencils stencils, const double *x, double *y) const = 0;

  /// The entries are zero on entry.
  virtual void diagonal(int n, Stencils stencils, double *entries) const = 0;

  /// coarse = P' (mask fine), where the mask may be null. n is that of the fine level, here and below.
  virtual void restrict(int n, const double *mask, const double *fine, double *coarse) const = 0;

  /// fine = P coarse + S r, where r may be null, or the same as fine.
  virtual void prolongate(int n, const double *coarse, Weights weights, const double *r, double *fine) const = 0;

  /// In one pass: r = mask r - alpha q and coarse = P' r. Returns the sums over the interior. Without q, r
  /// stays as it is, and coarse may be null too.
  virtual ResidualSums update_residual(int n, const double *mask, Weights weights, double alpha, const double *q,
                                       double *r, double *coarse) const = 0;

  /// In one pass: x += alpha p, then p = beta p + S r + P coarse, then q = Ap. Returns p'q.
  virtual double update_direction(int n, Stencils stencils, Weights weights,
                                  const DirectionUpdate &update) const = 0;

  /// The mask has the copies that count.
  virtual void smooth(int n, Stencils stencils, Weights weights, const double *mask,
                      const SmoothingPass &pass) const = 0;

  /// The stencils of omega (grad u, grad v) + c (u, v), added to zeros. They can be uniform only if the shape is
  /// affine and both fields are constant.
  virtual void assemble(int n, Shape shape, Field diffusion, Field reaction, bool is_uniform,
                        double *stencils) const = 0;

  /// The matrices of one cell of an affine cube, as 2^d (2^d + 1) values.
  virtual void assemble_modes(int n, Shape shape, double *modes) const = 0;

  /// P'AP, for stencils that are not uniform.
  virtual void coarsen(int n, const double *fine_stencils, double *coarse_stencils) const = 0;

  /// load_i += (f, psi_i)
  virtual void add_load(int n, Shape shape, Field density, double *load) const = 0;

  /// From a value for each cell, the mean over each cell of the level below.
  virtual void average(int n, Shape shape, const double *fine, double *coarse) const = 0;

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
