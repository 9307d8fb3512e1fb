#!/usr/bin/env bash
# Installs what check_report.mjs needs, on Debian, and runs it on the binary given.
set -euo pipefail
cd "$(dirname "$0")/.."

missing=()
[ -n "${CHROMIUM:-}" ] || command -v chromium >/dev/null || missing+=(chromium)
command -v npm >/dev/null || missing+=(nodejs npm)
if [ ${#missing[@]} -gt 0 ]; then
  as_root=()
  [ "$(id -u)" = 0 ] || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq "${missing[@]}" >/dev/null
fi
npm install --silent --no-save --no-package-lock --prefix target/browser playwright-core@1.64.1
NODE_PATH=target/browser/node_modules node scripts/check_report.mjs "$@"
