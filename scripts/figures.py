#!/usr/bin/env python3
"""Measures what the docs say that each transform costs, and writes the CSV files and the plots in docs/figures.

Without arguments it measures the samples alone, which anyone can get. The other rows and plots then stay as they are.
"""

from __future__ import annotations

import argparse
import csv
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FIGURES = ROOT / "docs" / "figures"
WORK = Path("mrdct-figures")

PAPER = ["sdct", "bas2008", "bas2009", "bas2013", "rdct", "mrdct"]
LIFTS = ["lift10", "lift14", "lift18", "lift24", "lift28"]
RIVALS = ["pairwise", "lodct", "oliveira", "avc"]
MULTIPLIERLESS = [*PAPER, "imrdct", *RIVALS, *LIFTS]
PRUNED = ["mrdct-k4", "bas2009-k4", "pairwise-k4"]
# Each graph with as few fractional bits as a budget of docs/findings/hardware.md allows. The last three are beyond all budgets.
ROUNDED = [f"lift28-round{bits}" for bits in [2, 1, 0]] + [f"h264-round2=file:{ROOT}/examples/h264.txt-round2"]
ROUNDED += ["lift24-round0", "oliveira-round2", "lift18-round0", "lodct-round0", "lift14-round0", "rdct-round1"]
ROUNDED += ["pairwise-round1", "lift10-round0", "mrdct-round1"]
SHIFTADD = ["shiftadd@4+8+16+32", "shiftadd-round3@4+8+16+32"]
MATCHED = ["matched", "matched-round2"]
OTHER_STANDARD = [f"{name}=file:{ROOT}/examples/{name}.txt-enc" for name in ["cheaper", "cheapest"]]
OTHER_STANDARD += [f"{name}-enc@4+8+16+32" for name in ["shiftadd", "rdct", "mrdct"]] + ["avc-enc", "mrdct-enc"]
OTHER_STANDARD += ["hevc-k4-enc@32", "hevc-k4-enc@16+32", "null-enc@32"]
# The clock rates of the forward cores of hevc, rounded down.
MHZ_OF_HEVC = {"dst": 447, "4": 424, "8": 357, "16": 326, "32": 280}
PLUGINS = {f"adders{bits}": f"approximate_adders.c:BITS={bits}" for bits in [0, 1, 2]}
PLUGINS |= {f"skip{percent}": f"skip_quiet_blocks.c:PERCENT={percent}" for percent in [10, 20, 30]}
PLUGINS |= {"per_size": "per_size.c"}
SEVENTEEN_FRAMES = ["calendar", "city", "coastguard", "missa", "news", "silent", "walk"]
NINE_FRAMES = [*SEVENTEEN_FRAMES, "sintel_alley", "stefan"]

SCENE_COLUMNS = ["sequence", "config", "transform", "bd_rate_y", "bd_rate_u", "bd_rate_v", "bd_psnr_y", "ceiling_psnr_y"]
COUNTED_COLUMNS = [*SCENE_COLUMNS, "adds_percent", "mults_percent"]
HARDWARE_COLUMNS = ["transform", "core", "adders", "depth", "area_mm2", "fmax_mhz", "pj_per_block", "glitch_percent"]
HARDWARE_COLUMNS += ["area_percent_of_hevc", "energy_percent_of_hevc"]
LAYOUT_COLUMNS = ["transform", "core", "target", "cells", "area_mm2", "mhz", "mhz_lowest", "mhz_highest", "pj_per_block"]
LAYOUT_COLUMNS += ["area_percent_of_hevc", "energy_percent_of_hevc", "fpga_percent_of_hevc"]
# Of each scene and block size, so that all scenes count alike.
TRACED_SAMPLES = 1 << 16

Row = dict[str, str]


@dataclass
class Sweep:
    name: str
    config: str
    transforms: list[str]
    frames: int = 1
    scenes: list[str] | None = None  # None stands for all
    qps: str = "22,27,32,37"


ALL_INTRA = [
    Sweep("catalogue", "ai-only8", ["dct", *MULTIPLIERLESS]),
    Sweep("pruned", "ai-only8", [*PRUNED, "mrdct-k4-mmse"]),
    Sweep("any-size", "ai", ["dct", *PAPER, *PRUNED, "pairwise", "lift28", "null"]),
    Sweep("every-size", "ai,ai-only8,ai-only16,ai-only32", SHIFTADD),
]
# F was chosen on the test scenes, so the samples check that choice.
SAMPLES_ONLY = [Sweep("rounded", "ai-only8", ["lift28-round2", "lift28-round1"])]
TEST_ONLY = [
    Sweep("rounded", "ai-only8", ROUNDED),
    Sweep("wide", "ai-only8", [f"wide24=file:{ROOT}/examples/wide24.txt"]),
    Sweep("doubled", "ai,ai-only16,ai-only32", ["lift28@8+16+32"]),
    Sweep("every-size-random-access", "ra", SHIFTADD, 9, NINE_FRAMES),
    Sweep("random-access", "ra,ra-only8", ["mrdct", "mrdct-k4", "lift28", "null"], 17, SEVENTEEN_FRAMES),
    Sweep("low-delay", "ldp-only8", ["mrdct", "rdct", *RIVALS, *LIFTS], 9, NINE_FRAMES),
]


def command(*arguments: str | Path) -> list[str]:
    cargo = ["cargo", "run", "--quiet", "--release", "--locked", "--manifest-path", str(ROOT / "Cargo.toml"), "--"]
    return [*cargo, *map(str, arguments)]


def mrdct(*arguments: str | Path) -> None:
    subprocess.run(command(*arguments), check=True)


def read(path: Path, columns: list[str]) -> list[Row]:
    with path.open(newline="") as file:
        return [{column: row[column] for column in columns} for row in csv.DictReader(file)]


def write(path: Path, rows: list[Row]) -> None:
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def swept(name: str, folder: Path, sweeps: list[Sweep], columns: list[str]) -> list[Row]:
    rows: list[Row] = []
    for sweep in sweeps:
        clips = [folder / f"{scene}.y4m" for scene in sweep.scenes] if sweep.scenes else [folder]
        out = WORK / name / sweep.name
        options = ["--frames", str(sweep.frames), "--config", sweep.config, "--transforms", ",".join(sweep.transforms)]
        mrdct("sweep", *clips, *options, "--qp", sweep.qps, "--out", out, "--overwrite")
        rows += [{"scenes": name, "frames": str(sweep.frames), **row} for row in read(out / "bd.csv", columns)]
    return rows


def measure(name: str, folder: Path, sweeps: list[Sweep]) -> None:
    """Replaces the rows of one set of scenes."""
    rows = swept(name, folder, sweeps, SCENE_COLUMNS)
    table = FIGURES / "scenes.csv"
    others = [row for row in read(table, list(rows[0])) if row["scenes"] != name] if table.exists() else []
    write(table, sorted(others + rows, key=lambda row: row["scenes"]))


def samples() -> None:
    folder, out = WORK / "scenes", WORK / "quickstart"
    mrdct("samples", folder)
    measure("samples", folder, ALL_INTRA + SAMPLES_ONLY)
    mrdct("sweep", folder / "carphone_pristine.y4m", "--frames", "2", "--config", "ai,ai-only8", "--out", out, "--overwrite")
    shutil.copy(out / "plots" / "carphone_pristine_ai_rd.svg", FIGURES / "carphone_rd.svg")
    shutil.copy(out / "plots" / "carphone_pristine_ai-only8_rd.svg", FIGURES / "carphone_only8_rd.svg")
    mrdct("transforms", "mrdct-k4", "--svg", FIGURES / "mrdct-k4.svg")


def test_scenes(folder: Path) -> None:
    measure("test", folder, ALL_INTRA + TEST_ONLY)
    shutil.copy(WORK / "test" / "catalogue" / "plots" / "additions_against_bd_rate_ai-only8.svg", FIGURES / "additions.svg")


def with_half_of_the_largest() -> str:
    """matched with 16 of its 32 rows at the largest size, which no suffix gives."""
    smaller, largest = (
        subprocess.check_output(command("transforms", name, "--emit", "graph"), text=True)
        for name in ["matched@4+8+16+dst", "matched-k4@32"]
    )
    (WORK / "half32.txt").write_text(f"{smaller}size 32\n{largest}")
    return f"half32=file:{WORK}/half32.txt-enc"


def standard_streams(folder: Path) -> None:
    each_size = Sweep("matched", "ai,ai-only8,ai-only16,ai-only32", MATCHED)
    random_access = Sweep("matched-random-access", "ra", MATCHED, 9, NINE_FRAMES)
    rivals = Sweep("standard", "ai", [with_half_of_the_largest(), *OTHER_STANDARD])
    rows = swept("test", folder, [each_size, random_access, rivals], COUNTED_COLUMNS)
    rows += swept("fine", folder, [Sweep("matched", "ai,ai-only32", MATCHED, qps="7,12,17,22")], COUNTED_COLUMNS)
    rows += swept("samples", WORK / "scenes", [Sweep("matched", "ai", MATCHED)], COUNTED_COLUMNS)
    write(FIGURES / "matched.csv", rows)


def skipped_percent(points: list[Row], curve: Row) -> str:
    """The share of the encoder's forward calls that a plugin counted as skipped."""
    own = [point for point in points if all(point[key] == curve[key] for key in ["sequence", "config", "transform"])]
    if not own[0]["count_skipped"]:
        return ""
    calls = sum(int(point[f"forward_{size}"]) for point in own for size in [4, 8, 16, 32])
    return f"{100 * sum(int(point['count_skipped']) for point in own) / calls:.3f}"


def plugins(folder: Path) -> None:
    names = {label: f"{label}=plugin:{ROOT}/examples/plugins/{name}" for label, name in PLUGINS.items()}
    with_one_size = [name for label, name in names.items() if label.startswith("adders")]
    rows: list[Row] = []
    for config, transforms in [("ai", list(names.values())), ("ai-only8", with_one_size)]:
        out = WORK / "plugins" / config
        options = ["--frames", "1", "--qp", "22,27,32,37", "--config", config, "--transforms", ",".join(transforms)]
        mrdct("sweep", folder, *options, "--out", out, "--overwrite")
        with (out / "points.csv").open(newline="") as file:
            points = [{"count_skipped": "", **point} for point in csv.DictReader(file)]
        for row in read(out / "bd.csv", COUNTED_COLUMNS):
            rows.append({"scenes": "test", **row, "skipped_percent": skipped_percent(points, row)})
    write(FIGURES / "plugins.csv", rows)


def traced_blocks(clip: Path, name: str, encoder: str, source: Path) -> list[str]:
    """The forward blocks that HM tries on the first frame at QP 32, as the lines of a trace."""
    header, _, frames = clip.read_bytes().partition(b"\nFRAME\n")
    width, height = (word[1:] for word in header.decode().split()[1:3])
    picture, trace = WORK / "picture.yuv", WORK / "picture.trace"
    picture.write_bytes(frames)
    options = ["-c", str(source / "cfg" / "encoder_intra_main.cfg"), "-i", str(picture), "-wdt", width, "-hgt", height]
    options += ["-fr", "30", "-f", "1", "-q", "32", "-b", str(WORK / "picture.bin"), "-o", ""]
    options += [f"--Transform={name}", f"--TransformTrace={trace}", "--TransformTraceLimit=1000000"]
    subprocess.run([encoder, *options], check=True, capture_output=True)
    return [line for line in trace.read_text().splitlines(keepends=True) if line.startswith("F")]


def residuals(folder: Path, sizes: list[str]) -> Path:
    """One trace of all scenes. It has runs of 16 blocks, which are spread evenly over each encode."""
    encoder, source = (subprocess.check_output(command("hm", "path", part), text=True).strip() for part in ["encoder", "source"])
    name = f"hevc@{'+'.join(sizes)}"
    lines = [f"mrdct-trace 2 {name}\n"]
    for clip in sorted(folder.glob("*.y4m")):
        blocks = traced_blocks(clip, name, encoder, Path(source))
        for size in sizes:
            own = [line for line in blocks if line.startswith(f"F {size} ")]
            runs = TRACED_SAMPLES // (16 * (4 if size == "dst" else int(size)) ** 2)
            for run in range(runs):
                start = (2 * run + 1) * (len(own) - 16) // (2 * runs)
                lines += own[start : start + 16]
    trace = WORK / f"{name}.trace"
    trace.write_text("".join(lines))
    return trace


def synthesis(trace: Path, liberty: Path) -> None:
    options: list[str | Path] = ["--input-bits", "9", "--liberty", liberty, "--trace", trace]
    runs: dict[str, list[str | Path]] = {
        "rounded": ["hevc", *ROUNDED, "--sweep", WORK / "test" / "rounded"],
        "exact": ["lift28", "--core", "forward"],
        **{f"size-{size}": [f"shiftadd-round3@{size}", f"hevc@{size}", "--core", "forward"] for size in [4, 8, 16, 32]},
    }
    rows: dict[tuple[str, str], Row] = {}
    for name, arguments in runs.items():
        mrdct("hw", "synth", *arguments, *options, "--out", WORK / "synth" / name)
        for row in read(WORK / "synth" / name / "synth.csv", HARDWARE_COLUMNS):
            rows[row["transform"], row["core"]] = row
    write(FIGURES / "hardware.csv", list(rows.values()))
    for quantity in ["area", "energy"]:
        plot = WORK / "synth" / "rounded" / "plots" / f"{quantity}_against_bd_rate_ai-only8.svg"
        shutil.copy(plot, FIGURES / f"{quantity}.svg")


def at_the_clock_of_hevc(trace: Path, trace_of_dst: Path, liberty: Path) -> None:
    rows: list[Row] = []
    for size, mhz in MHZ_OF_HEVC.items():
        out, blocks = WORK / "synth" / f"matched-{size}", trace_of_dst if size == "dst" else trace
        options: list[str | Path] = ["--core", "forward", "--input-bits", "9", "--liberty", liberty, "--trace", blocks]
        mrdct("hw", "synth", f"hevc@{size}", f"{MATCHED[1]}@{size}", *options, "--mhz", str(mhz), "--out", out)
        rows += read(out / "synth.csv", [*HARDWARE_COLUMNS, "pipeline"])
    write(FIGURES / "matched_hardware.csv", rows)


def layout(trace: Path, cells: Path) -> None:
    """The best core within 0.5% of HEVC's bits, beside HEVC's own."""
    cores = ["hevc", "lift28-round1", "--core", "forward", "--input-bits", "9"]
    targets: list[str | Path] = ["--fpga", "ice40", "--cells", cells, "--density", "0.5"]
    mrdct("hw", "layout", *cores, *targets, "--trace", trace, "--out", WORK / "layout")
    write(FIGURES / "layout.csv", read(WORK / "layout" / "layout.csv", LAYOUT_COLUMNS))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path, help="a folder with scenes/test, and with gscl45nm in cells/")
    data = parser.parse_args().data
    parts = ["scenes/test", *(f"cells/gscl45nm.{ending}" for ending in ["lib", "lef", "par"])]
    if data and not all((data / part).exists() for part in parts):
        parser.error(f"{data} must hold {', '.join(parts)}")
    subprocess.run([ROOT / "scripts" / "setup", "quickstart", *(["paper"] if data else [])], check=True)
    samples()
    if data:
        test_scenes(data / "scenes" / "test")
        plugins(data / "scenes" / "test")
        standard_streams(data / "scenes" / "test")
        trace = residuals(data / "scenes" / "test", ["4", "8", "16", "32"])
        at_the_clock_of_hevc(trace, residuals(data / "scenes" / "test", ["dst"]), data / "cells" / "gscl45nm.lib")
        synthesis(trace, data / "cells" / "gscl45nm.lib")
        layout(trace, data / "cells")


if __name__ == "__main__":
    try:
        main()
    except subprocess.CalledProcessError as failure:
        sys.exit(failure.returncode)
