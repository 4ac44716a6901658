// strata._core. The package hands it arrays of the right types and shapes, and it works without the GIL. It knows
// them only as buffers, so it does not depend on the version of NumPy.

#include "base/ranges.h"
#include "threaded/image_tensor.h"

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <chrono>

namespace py = pybind11;

namespace strata
{
namespace
{
/// The width, the starts, the columns and the values of compressed rows.
using PyRows = std::tuple<std::int64_t, py::buffer, py::buffer, py::buffer>;

/// Keeps the buffers that it gives out from being resized.
class Views
{
public:
  template <typename Number>
  Strided<Number> vector(const py::buffer &array)
  {
    const py::buffer_info &info = views.emplace_back(array.request(!std::is_const_v<Number>));
    return {static_cast<Number *>(info.ptr), info.strides.at(0) / info.itemsize};
  }

  CallerMatrix matrix(const PyRows &rows, const std::string &name)
  {
    const py::buffer &starts = std::get<1>(rows), &columns = std::get<2>(rows), &values = std::get<3>(rows);
    const auto make = [&](const auto index)
    {
      using Index = decltype(index);
      return std::make_shared<const CallerPattern>(
          py::len(starts) - 1, std::get<0>(rows), vector<const Index>(starts).first,
          vector<const Index>(columns).first, std::min(py::len(columns), py::len(values)), false, name);
    };
    return {starts.request().itemsize == sizeof(std::int32_t) ? make(std::int32_t()) : make(std::int64_t()),
            vector<const double>(values).first};
  }

private:
  std::vector<py::buffer_info> views;
};

/// Lets Python handle its signals, but seldom, since another thread may have the GIL.
std::function<void()> signal_poll()
{
  using Clock = std::chrono::steady_clock;
  return [latest = Clock::now()]() mutable
  {
    if (Clock::now() - latest < std::chrono::milliseconds(100))
      return;
    const py::gil_scoped_acquire gil;
    if (PyErr_CheckSignals() != 0)
      throw py::error_already_set();
    latest = Clock::now();
  };
}

template <typename Work>
auto without_gil(const Work &work)
{
  const py::gil_scoped_release release;
  return work();
}

LevelMethod level_method(const std::string &name, const std::string &coarse_solver,
                         const std::vector<double> &weights)
{
  using Name = LevelMethod::Name;
  const std::map<std::string, Name> names{
      {"mds", Name::mds}, {"v-cycle", Name::v_cycle}, {"bpx", Name::bpx}, {"hb", Name::hb}};
  const std::map<std::string, CoarseMethod> solvers{
      {"auto", CoarseMethod::automatic}, {"direct", CoarseMethod::direct}, {"none", CoarseMethod::none}};
  return {names.at(name), solvers.at(coarse_solver), weights};
}

std::unique_ptr<ThreadedSolver> make_solver(const PyRows &rows, const int threads, const int block_size,
                                            const std::vector<py::buffer> &modes,
                                            const std::vector<PyRows> &levels,
                                            const std::optional<LevelMethod> &method)
{
  Views views;
  const CallerMatrix matrix = views.matrix(rows, "the matrix");
  SetUpOptions options{threads, block_size, {}, method};
  for (const py::buffer &mode : modes)
    options.near_null_space.push_back(views.vector<const double>(mode));
  for (std::size_t l = 0; l < levels.size(); ++l)
    options.prolongations.push_back(views.matrix(levels[l], "prolongation " + std::to_string(l)));
  return without_gil([&] { return std::make_unique<ThreadedSolver>(matrix, options); });
}

SolveResult solve(ThreadedSolver &solver, const py::buffer &b, const std::optional<py::buffer> &x0,
                  const py::buffer &x, const double tolerance, const std::int64_t maximum,
                  const py::object &callback)
{
  Views views;
  const auto load = views.vector<const double>(b),
             start = x0 ? views.vector<const double>(*x0) : Strided<const double>();
  const auto solution = views.vector<double>(x);
  SolveOptions options{tolerance, maximum, signal_poll()};
  if (!callback.is_none())
    options.callback = [&]
    {
      const py::gil_scoped_acquire gil;
      callback();
    };
  return without_gil([&] { return solver.solve(load, start, solution, options); });
}

/// The array is [z, y, x], and is read a row at a time.
template <typename Number>
FieldArrayPtr rows_of_image(const py::buffer_info &image)
{
  return array_read_by(
      [&image](const std::size_t first, const std::size_t end, const FieldArray::Visitor &visit)
      {
        std::vector<double> values(image.shape.back());
        for (std::size_t row = first / values.size(); row * values.size() < end; ++row)
        {
          const char *start = static_cast<const char *>(image.ptr);
          for (auto [axis, rest] = std::pair(image.ndim - 1, static_cast<py::ssize_t>(row)); axis-- > 0;
               rest /= image.shape[axis])
            start += rest % image.shape[axis] * image.strides[axis];
          const Strided<const Number> line{reinterpret_cast<const Number *>(start),
                                           image.strides.back() / image.itemsize};
          for (std::size_t i = 0; i < values.size(); ++i)
            values[i] = static_cast<double>(line[i]);
          visit({row * values.size(), 1, values.data(), values.size()});
        }
      });
}

/// The type is NumPy's letter for its kind, and its bytes.
FieldArrayPtr image_array(const py::buffer_info &image, const std::string &type)
{
  const std::map<std::string, FieldArrayPtr (*)(const py::buffer_info &)> readers{
      {"u1", rows_of_image<std::uint8_t>},  {"i1", rows_of_image<std::int8_t>},
      {"u2", rows_of_image<std::uint16_t>}, {"i2", rows_of_image<std::int16_t>},
      {"u4", rows_of_image<std::uint32_t>}, {"i4", rows_of_image<std::int32_t>},
      {"u8", rows_of_image<std::uint64_t>}, {"i8", rows_of_image<std::int64_t>},
      {"f4", rows_of_image<float>},         {"f8", rows_of_image<double>}};
  return readers.at(type)(image);
}

ImageTensor effective(const py::buffer &array, const std::string &type,
                      const std::vector<std::tuple<std::string, double, double, double>> &labels,
                      const bool may_be_picture, const std::vector<double> &cell_size, const Directions directions,
                      const bool is_periodic, const bool has_elements, const int threads, const double tolerance,
                      const std::int64_t maximum)
{
  const py::buffer_info image = array.request();
  ImageStudy study{image_array(image, type), {image.shape.rbegin(), image.shape.rend()}};
  for (const auto &[name, lowest, highest, factor] : labels)
    study.labels.entries.push_back({name, lowest, highest, factor});
  study.may_be_picture = may_be_picture;
  study.cell_size = cell_size;
  study.directions = directions;
  study.is_periodic = is_periodic;
  study.scheme = has_elements ? Scheme::elements : Scheme::two_point;
  study.threads = threads;
  study.solve = {tolerance, maximum, signal_poll()};
  return without_gil([&] { return find_image_tensor(study); });
}

void translate_errors(std::exception_ptr thrown)
{
  try
  {
    std::rethrow_exception(std::move(thrown));
  }
  catch (const InputError &error)
  {
    PyErr_SetString(PyExc_ValueError, error.what());
  }
  catch (const NotPositiveDefinite &error)
  {
    PyErr_SetString(PyExc_ValueError, error.what());
  }
}

void define_solver(py::module_ &module)
{
  py::class_<LevelMethod>(module, "LevelMethod").def(py::init(&level_method));
  py::class_<SolveResult>(module, "SolveResult")
      .def_readonly("converged", &SolveResult::converged)
      .def_readonly("cause", &SolveResult::cause)
      .def_readonly("residual", &SolveResult::residual)
      .def_readonly("check_iterations", &SolveResult::check_iterations)
      .def_property_readonly("iterations", &SolveResult::iterations);
  py::class_<Spectrum>(module, "Spectrum")
      .def_readonly("smallest", &Spectrum::smallest)
      .def_readonly("largest", &Spectrum::largest)
      .def_readonly("converged", &Spectrum::converged);
  py::class_<ThreadedSolver>(module, "Solver")
      .def(py::init(&make_solver))
      .def_property_readonly("threads", &ThreadedSolver::n_threads)
      .def("solve", solve)
      .def("update",
           [](ThreadedSolver &solver, const PyRows &rows)
           {
             Views views;
             const CallerMatrix matrix = views.matrix(rows, "the matrix");
             without_gil([&] { solver.update(matrix); });
           })
      .def("precondition",
           [](ThreadedSolver &solver, const py::buffer &residual, const py::buffer &result)
           {
             Views views;
             const auto in = views.vector<const double>(residual);
             const auto out = views.vector<double>(result);
             without_gil([&] { solver.precondition(in, out); });
           })
      .def("spectrum",
           [](ThreadedSolver &solver) { return without_gil([&] { return solver.spectrum(signal_poll()); }); });
}

void define_effective(py::module_ &module)
{
  py::class_<ImageTensor>(module, "ImageTensor")
      .def_readonly("iterations", &ImageTensor::iterations)
      .def_readonly("cause", &ImageTensor::cause)
      .def_property_readonly("volume_fraction",
                             [](const ImageTensor &found) { return found.tensor.volume_fraction; })
      .def("column", [](const ImageTensor &found, const unsigned k) { return found.tensor.columns.at(k); })
      .def("tortuosity", [](const ImageTensor &found, const unsigned k) { return found.tensor.tortuosity(k); });
  module.def("effective", effective);
}
} // namespace
} // namespace strata

PYBIND11_MODULE(_core, module)
{
  py::register_local_exception_translator(strata::translate_errors);
  module.attr("version") = STRATA_VERSION;
  strata::define_solver(module);
  strata::define_effective(module);
}
