#!/usr/bin/env bash
# Fails if the public API breaks a program written for the commit below, with default features or with none.
# `--install` only gets what the check needs.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
cd "$root"
export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-$root/target}"

promised=f3e901bc55fa46c3e60bef30dbf9c8ca3e16399f
version=0.51.0
# Outside the checkout, so that a new clone does not build the tool again.
cache="${XDG_CACHE_HOME:-$HOME/.cache}/rollbook/semver-checks-$version"
tool="$cache/bin/cargo-semver-checks"

if ! git cat-file -e "$promised^{commit}" 2>/dev/null && ! git fetch --quiet origin "$promised"; then
  echo "This clone lacks commit $promised, which the API is held to. If it is shallow, run: git fetch --unshallow" >&2
  exit 1
fi

if [ ! -x "$tool" ]; then
  # Unoptimised: the optimiser would take far longer than it saves.
  CARGO_PROFILE_RELEASE_OPT_LEVEL=0 CARGO_PROFILE_RELEASE_LTO=off CARGO_PROFILE_RELEASE_CODEGEN_UNITS=16 \
    env -u CARGO_TARGET_DIR cargo install --quiet --locked --root "$cache" --version "$version" cargo-semver-checks
fi
[ "${1:-}" != --install ] || exit 0

# The tool would build every dependency afresh for each of the four descriptions, so they are made here instead.
# JSON is an unstable output of rustdoc. Only rustdoc is told to allow it, since build scripts rerun if they see that.
work="$CARGO_TARGET_DIR/semver"
rm -rf "$work"
mkdir -p "$work/promised"
printf '#!/bin/sh\nRUSTC_BOOTSTRAP=1 exec rustdoc "$@"\n' >"$work/rustdoc"
chmod +x "$work/rustdoc"

# describe OUTPUT CARGO_FLAGS...
describe() {
  rm -f "$CARGO_TARGET_DIR/doc/rollbook.json"
  RUSTDOC="$work/rustdoc" \
    RUSTDOCFLAGS="-Z unstable-options --output-format json --document-private-items --document-hidden-items --cap-lints allow" \
    cargo doc --quiet --lib --no-deps "${@:2}"
  mv "$CARGO_TARGET_DIR/doc/rollbook.json" "$1"
}

git archive "$promised" | tar -xm -C "$work/promised"
# It takes today's profiles, to share the dependencies, and another version, or cargo would take it for the working tree.
{
  git show "$promised:Cargo.toml" | sed -e 's/^version = "0.1.0"$/version = "0.1.0-promised"/' -e '/^\[profile\./,/^$/d'
  echo
  sed -n '/^\[profile\./,/^$/p' Cargo.toml
} >"$work/promised/Cargo.toml"

# A description does not list the crate's features.
cargo tree --locked --depth 0 --no-default-features --features cli,parquet >/dev/null

for features in default none; do
  echo "features: $features"
  flag=$([ $features = default ] || echo --no-default-features)
  describe "$work/before.json" --manifest-path "$work/promised/Cargo.toml" $flag
  describe "$work/after.json" --locked $flag
  # Stated, since the tool would otherwise take from the version numbers what may break.
  "$tool" semver-checks --release-type minor --baseline-rustdoc "$work/before.json" --current-rustdoc "$work/after.json"
done
