# shellcheck shell=bash
# Installs what is missing and builds. The other scripts source this file.
#   DEAL_II_DIR          your own deal.II, in place of Debian's
#   SPECFRAC_BUILD_DIR   where to build, by default build/
#   SPECFRAC_CMAKE_ARGS  further options for CMake
#   CMAKE_BUILD_PARALLEL_LEVEL  how many compilers run at once, by default what scripts/jobs says

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=${SPECFRAC_BUILD_DIR:-$root/build}

build_packages=(g++ cmake ninja-build ccache lld libboost-dev libboost-program-options-dev libeigen3-dev libmuparser-dev
  nlohmann-json3-dev zlib1g-dev libdeflate-dev libfftw3-dev libicu-dev libtbb-dev pybind11-dev python3-dev
  python3-scipy python3-matplotlib python3-h5py python3-lxml python3-netcdf4 "python3-vtk9|python3-paraview")
if [[ -z ${DEAL_II_DIR:-} ]]; then
  build_packages+=(libdeal.ii-dev openmpi-bin)
fi

# Of "a|b" either will do, and it installs a. Debian's two packages with VTK for Python shut each other out.
install_packages() {
  if ! command -v dpkg-query >/dev/null; then
    echo "This is no Debian system, so see to the equivalents of these packages yourself: $*" >&2
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f ' ${db:Status-Status}' "${package%|*}" "${package#*|}" 2>/dev/null) == *" installed"* ]] ||
      missing+=("${package%|*}")
  done
  ((${#missing[@]} > 0)) || return 0
  echo "Installing missing packages: ${missing[*]}" >&2
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "There is no sudo. As root, run: apt-get install --no-install-recommends ${missing[*]}" >&2
      exit 1
    fi
    as_root=(sudo)
  fi
  "${as_root[@]}" apt-get update -qq >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

# build_target TARGET [CMAKE OPTION]...
build_target() {
  local target=$1 options
  shift
  read -ra options <<<"${SPECFRAC_CMAKE_ARGS:-}"
  options+=("$@")
  [[ -z ${DEAL_II_DIR:-} ]] || options+=("-DDEAL_II_DIR=$DEAL_II_DIR" "-Udeal.II_DIR")
  if command -v ccache >/dev/null; then
    options+=(-DCMAKE_CXX_COMPILER_LAUNCHER=ccache)
    export CCACHE_BASEDIR=$root # so that another clone finds the same objects
  fi
  [[ -f $build/CMakeCache.txt ]] || options+=(-G Ninja)
  cmake -S "$root" -B "$build" --log-level=WARNING "${options[@]}" >/dev/null
  cmake --build "$build" --target "$target" --parallel "$("$root/scripts/jobs")" >&2
}
