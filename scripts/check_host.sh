#!/usr/bin/env bash
# Uses the library from other crates: a host under each of rust_decimal's serde features, a host that takes the last
# commit from git, and the fuzz targets.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
# One folder and one profile for them all, so that they share their dependencies.
export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-$root/target}/host" CARGO_PROFILE_DEV_DEBUG=false

for crate in tests/host .fuzz; do
  cd "$root/$crate"
  cp "$root/Cargo.lock" .
  cargo fmt --check
  # Nothing is linked here, and naming a libFuzzer saves building one.
  CUSTOM_LIBFUZZER_PATH="$root/libfuzzer.a" cargo clippy --quiet --all-targets -- -D warnings
done

cd "$root/tests/host"
for features in "" str float float,arbitrary-precision; do
  echo "features: ${features:-none}"
  cargo test --quiet --lib --features "$features"
done

mkdir "$work/src"
cp "$root/examples/hello.rs" "$work/src/main.rs"
cat >"$work/Cargo.toml" <<TOML
[package]
name = "hello"
version = "0.0.0"
edition = "2024"

[dependencies]
rollbook = { git = "file://$root", default-features = false }
TOML
cd "$work"
cargo run --quiet
echo "The hosts took $SECONDS s."
