#!/usr/bin/env bash
# Tests the library from a host crate, under each of rust_decimal's serde features.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
cd "$root/tests/host"
# Shared with check_install.sh, which builds the same dependencies.
export CARGO_TARGET_DIR="$root/target/install"

cp "$root/Cargo.lock" .
cargo fmt --check
cargo clippy --quiet --all-targets -- -D warnings
for features in "" str float float,arbitrary-precision; do
  echo "features: ${features:-none}"
  cargo test --quiet --lib --features "$features"
done
