# shellcheck shell=bash
# Installing and building, for the other scripts to source. It prints only to standard error.

root=$(cd "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/.." && pwd)

build_packages=(
  ccache cmake g++ ninja-build pkg-config
  libabsl-dev libcli11-dev libfast-float-dev libfmt-dev libgrpc++-dev libprotobuf-dev
  libpolyclipping-dev libsleef-dev libxxhash-dev prometheus-cpp-dev protobuf-compiler protobuf-compiler-grpc
  libcurl4-openssl-dev libssl-dev liblzma-dev libzip-dev libzstd-dev zlib1g-dev
)
test_packages=(
  chromium dpkg-dev file git grpc-proto libbenchmark-dev libgmock-dev libgtest-dev openssl prometheus
  python3 python3-grpcio python3-protobuf python3-yaml zstd
)
# The reference interpreter and the checker's needs. They are run, never linked.
conformance_packages=(linuxcnc-uspace python3-ezdxf python3-numpy python3-shapely xz-utils)

# install_missing PACKAGE...
install_missing() {
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian, so these packages are taken to be there: $*" >&2
    return
  fi
  local package missing=() as_root=()
  local installed
  installed=$(dpkg-query --show --showformat='${db:Status-Status} ${Package}\n' "$@" 2>/dev/null) || true
  for package in "$@"; do
    grep -qxF "installed $package" <<<"$installed" || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  ((EUID == 0)) || as_root=(sudo)
  echo "Installing ${missing[*]}" >&2
  local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive
    apt-get -qq -o DPkg::Lock::Timeout=300 -o Acquire::Retries=3)
  "${apt[@]}" update >&2 </dev/null
  "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >&2 </dev/null
}

# build DIRECTORY [CMAKE_OPTION...] [-- TARGET...]
build() {
  local directory=$1 options=()
  shift
  while (($# > 0)) && [[ $1 != -- ]]; do
    options+=("$1")
    shift
  done
  (($# == 0)) || shift
  mkdir -p "$directory"
  (
    # Two runs at once must not build in the same place.
    flock 9
    if [[ ! -f $directory/build.ninja ]] || ((${#options[@]} > 0)); then
      cmake -S "$root" -B "$directory" -G Ninja --log-level=WARNING "${options[@]}"
    fi
    if ! ninja -C "$directory" -n "$@" | grep -q 'no work to do'; then
      ninja -C "$directory" -j "$(nproc)" "$@"
    fi
  ) 9>"$directory/.lock" >&2 </dev/null
}

install_test_packages() {
  local packages=("${build_packages[@]}" "${test_packages[@]}")
  [[ ! -d $root/../shared/corpus ]] || packages+=("${conformance_packages[@]}")
  install_missing "${packages[@]}"
}
