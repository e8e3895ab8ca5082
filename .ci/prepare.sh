# Installs what the checks need on Debian with Rust, and enters their Python environment.
# `run` and `release` source it from the project's root.

install_packages() {
  if [ "$(dpkg-query -W -f '${db:Status-Status}\n' "$@" 2>/dev/null | grep -cx installed)" != "$#" ]; then
    sudo=$([ "$(id -u)" = 0 ] || echo sudo)
    $sudo apt-get update -qq
    $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "$@" >/dev/null
  fi
}

install_packages chromium chromium-driver fonts-noto-cjk g++ gcc gfortran git python3-venv valgrind
{ cargo fmt --version && cargo clippy --version; } >/dev/null 2>&1 || rustup component add rustfmt clippy
python3 -m venv target/venv
source target/venv/bin/activate
pip install --quiet --requirement .ci/requirements.txt
