#!/usr/bin/env bash
# Uses the last commit from outside the checkout: as a git dependency, and installed from git and from its package.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
# Debug builds that share one target folder, since this checks what is packaged and not its speed.
export CARGO_TARGET_DIR="$root/target/install"

mkdir -p "$work/host/src"
cp "$root/examples/hello.rs" "$work/host/src/main.rs"
cat >"$work/host/Cargo.toml" <<TOML
[package]
name = "host"
version = "0.0.0"
edition = "2024"

[dependencies]
rollbook = { git = "file://$root", default-features = false }
TOML
(cd "$work/host" && cargo run --quiet)

cargo install --quiet --debug --locked --root "$work/from-git" --git "file://$root" rollbook
"$work/from-git/bin/rollbook" run CLL

cargo package --quiet --no-verify --allow-dirty --manifest-path "$root/Cargo.toml"
tar -xzf "$(ls -t "$CARGO_TARGET_DIR"/package/rollbook-*.crate | head -n 1)" -C "$work"
cargo install --quiet --debug --locked --root "$work/from-package" --path "$work"/rollbook-*
"$work/from-package/bin/rollbook" run CLL
