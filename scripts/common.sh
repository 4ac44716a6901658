# shellcheck shell=bash
# What scripts/run, scripts/test and .ci/run share. Source it; it works from any directory.

project_dir=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# libdeal.ii-dev brings Boost, p4est, Trilinos, muParser, SuiteSparse and the Gmsh API. OPM's other package,
# libopm-grid-dev, cannot be installed beside it: the two ask for different builds of METIS.
build_packages=(g++ cmake make ninja-build ccache mold libdeal.ii-dev openmpi-bin gmsh nlohmann-json3-dev
  libcli11-dev libfmt-dev libicu-dev liblz4-dev libmetis-dev libopm-common-dev libpng-dev libpugixml-dev libtiff-dev
  libgtest-dev libgmock-dev libjs-chart.js pkg-config python3)
# shellcheck disable=SC2034 # for the scripts that source this file
test_packages=(pybind11-dev python3-dev python3-meshio python3-petsc4py python3-petsc4py-real python3-pil
  python3-scipy python3-tifffile python3-vtk9 chromium locales texlive-latex-base)
# Debian's packages for Python are for its own interpreter, whatever else is on the path.
# shellcheck disable=SC2034
test_options=(-DSTRATA_BUILD_TESTS=ON -DSTRATA_WITH_PYTHON=ON)
[[ ! -x /usr/bin/python3 ]] || test_options+=(-DPython_EXECUTABLE=/usr/bin/python3)

# Installs those of the Debian packages that are missing. All it prints goes to standard error.
install_packages() {
  if ! command -v apt-get >/dev/null; then
    cat >&2 <<END
There is no apt here, so nothing is installed. strata needs a C++17 compiler, CMake, MPI, Gmsh with its API,
muParser, CHOLMOD, METIS, Boost, fmt, ICU, zlib, LZ4, libpng, libtiff, pugixml, nlohmann-json, CLI11, Chart.js,
opm-common, and deal.II 9.4 or later with that Boost, MPI, p4est and Trilinos. The tests also need GoogleTest, Chromium,
LaTeX, localedef, PETSc, pybind11, and Python with meshio, petsc4py, Pillow, SciPy, tifffile and VTK.
On Debian the packages for this step are: $*
END
    return
  fi

  local package missing=() as_root=()
  for package in "$@"; do
    if [[ $(dpkg-query --show --showformat='${db:Status-Status}' "$package" 2>/dev/null) != installed ]]; then
      missing+=("$package")
    fi
  done
  ((${#missing[@]} > 0)) || return 0

  echo "Installing ${missing[*]}" >&2
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "There is no sudo. As root, run: apt-get install --no-install-recommends ${missing[*]}" >&2
      return 1
    fi
    as_root=(sudo)
  fi
  # One unreachable source need not stop the installation.
  "${as_root[@]}" apt-get update -qq >&2 || true
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

# One for each core, but a file with deal.II's headers takes up to 2 GB to compile.
compile_jobs() {
  local cores kilobytes
  cores=$(getconf _NPROCESSORS_ONLN)
  kilobytes=$(awk '/^MemAvailable/ {print $2}' /proc/meminfo 2>/dev/null || true)
  local by_memory=$((${kilobytes:-4000000} / 2000000))
  echo $((by_memory < 1 ? 1 : by_memory < cores ? by_memory : cores))
}

# Configures build/ if it is new or if there are options, which go to CMake.
# shellcheck disable=SC2120 # the options come from other scripts
configure() {
  local generator=()
  if [[ ! -f $project_dir/build/CMakeCache.txt ]] && command -v ninja >/dev/null; then
    generator=(-G Ninja)
  fi
  if (($# > 0)) || [[ ! -f $project_dir/build/cmake_install.cmake ]]; then
    cmake -S "$project_dir" -B "$project_dir/build" "${generator[@]}" --log-level=WARNING "$@" >&2
  fi
}

build() {
  # With relative paths in its keys, ccache serves every checkout. In its depend mode it does not preprocess twice.
  CCACHE_BASEDIR=${CCACHE_BASEDIR:-$project_dir} CCACHE_DEPEND=1 \
    cmake --build "$project_dir/build" --target "$@" --parallel "$(compile_jobs)" >&2
}

prepare_program() {
  install_packages "${build_packages[@]}"
  configure
  build strata_program
}
