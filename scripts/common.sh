# shellcheck shell=bash
# Sourced by the other scripts. They run in the caller's folder, so that relative paths keep their meaning.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
target=${CARGO_TARGET_DIR:-$root/target}

in_root() { (cd "$root" && "$@"); }

# The command line, built with optimisation.
mrdct() { cargo run --quiet --release --locked --manifest-path "$root/Cargo.toml" -- "$@"; }

# Installs what JOBS need while cargo runs with the other arguments, since one waits for the disk and one for the CPU.
set_up_and_build() {
  local jobs
  read -ra jobs <<<"$1"
  "$root/scripts/setup" --ask "${jobs[@]}"
  "$root/scripts/setup" --yes build
  in_root cargo "${@:2}" --locked &
  local building=$!
  "$root/scripts/setup" --yes "${jobs[@]}" || { kill "$building" && exit 1; }
  wait "$building"
}
mkdir -p "$target"
