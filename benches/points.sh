#!/usr/bin/env bash
# The CPU time of one-frame points with the cached build of HM, against HM as its own CMake files build it.
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/../scripts/common.sh"
mkdir -p "$target/points" && cd "$target/points"
[[ -d plain ]] || cp -R "$(mrdct hm path source)" plain
mrdct hm patch plain >/dev/null
cmake -S plain -B plain/build -DCMAKE_BUILD_TYPE=Release >/dev/null
cmake --build plain/build --parallel "$(nproc)" --target mrdct_programs >/dev/null 2>&1
mrdct samples scenes >/dev/null

sweep=(sweep scenes --frames 1 --config ai-only8 --qp "22,27,32,37" --transforms mrdct --build release --dry-run)
mrdct "${sweep[@]}" >cached.sh 2>/dev/null
cached=$(dirname "$(mrdct hm path encoder --release)")
plain=$(dirname "$(find "$PWD/plain/bin" -name TAppEncoder)")
sed "s|$cached|$plain|" cached.sh >plain.sh

TIMEFORMAT='%U %S'
for round in 1 2 3; do
  for build in plain cached; do
    echo "$build $round $({ time sh -e $build.sh >/dev/null 2>&1; } 2>&1)"
    cat ./*.bin ./*.yuv | sha256sum >$build.hash
  done
  cmp plain.hash cached.hash
done | awk '{ seconds = $3 + $4; if (!best[$1] || seconds < best[$1]) best[$1] = seconds }
  END { printf "128 points of one frame, the best of 3 rounds: %.1f s plain, %.1f s cached, a ratio of %.2f\n",
    best["plain"], best["cached"], best["cached"] / best["plain"] }'
