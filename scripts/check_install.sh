#!/usr/bin/env bash
# Installs the command from outside the checkout: the last commit from git, and the working tree from its package.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Debug builds that share the tests' dependencies, since this checks what is packaged and not its speed.
export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-$root/target}"
# rust_decimal is built again in any case. Its own profile also keeps these builds of rollbook apart from the checkout's.
flags=(--quiet --debug --locked --config profile.dev.package.rust_decimal.opt-level=0)

# No package is named, so this fails if cargo finds a second one with binaries.
cargo install "${flags[@]}" --root "$work/from-git" --git "file://$root"
"$work/from-git/bin/rollbook" run CLL

cargo package --quiet --no-verify --allow-dirty --manifest-path "$root/Cargo.toml"
# With today's date on the files, or cargo would take an earlier build for theirs.
tar -xzmf "$(ls -t "$CARGO_TARGET_DIR"/package/rollbook-*.crate | head -n 1)" -C "$work"
cargo install "${flags[@]}" --root "$work/from-package" --path "$work"/rollbook-*
"$work/from-package/bin/rollbook" run CLL
