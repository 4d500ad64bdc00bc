# need COMMAND PACKAGE: installs Debian's PACKAGE, unless COMMAND is there.
need() {
  command -v "$1" >/dev/null || install_package "$2"
}

install_package() {
  local as_root=()
  [ "$(id -u)" = 0 ] || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "$1"
}
