#!/usr/bin/env bash
# Lints all the Python and its Rust half, installs the package with pip, and tests it as installed.
set -euo pipefail
cd "$(dirname "$0")/.."
export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-$PWD/target}/python"
environment="$CARGO_TARGET_DIR/environment"

if ! python3 -c 'import ensurepip' 2>/dev/null; then
  as_root=()
  [ "$(id -u)" = 0 ] || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq python3-venv >/dev/null
fi
python3 -m venv "$environment"
export PATH="$environment/bin:$PATH" PIP_DISABLE_PIP_VERSION_CHECK=1
pip install --quiet --requirement python/requirements-dev.txt

ruff check
ruff format --check --exclude '*.md'
mypy --cache-dir "$CARGO_TARGET_DIR/mypy"
cargo fmt --check --manifest-path python/Cargo.toml
cargo clippy --quiet --locked --manifest-path python/Cargo.toml -- -D warnings

# Unoptimised, since this checks what is packaged and not its speed.
MATURIN_PEP517_ARGS="--profile dev" pip install --quiet --no-build-isolation --no-deps --force-reinstall .
(cd "$CARGO_TARGET_DIR" && python -m mypy.stubtest rollbook._native)
pytest --quiet -p no:cacheprovider
echo "Python took $SECONDS s."
