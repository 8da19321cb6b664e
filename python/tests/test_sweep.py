"""`mrdct.load` and `mrdct.sweep`."""

import csv
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import imageio_ffmpeg
import numpy as np
import pytest

import mrdct

ROOT = Path(__file__).parents[2]
needs_checkout = pytest.mark.skipif(not (ROOT / "docs").exists(), reason="not in a checkout")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working folder, with a cache of its own that borrows HM."""
    built = Path(subprocess.check_output([sys.executable, "-m", "mrdct", "hm", "path", "encoder"], text=True).strip()).parent
    (tmp_path / "cache/hm").mkdir(parents=True)
    for part in (built, built.with_name("source")):
        (tmp_path / "cache/hm" / part.name).symlink_to(part)
    monkeypatch.setenv("MRDCT_CACHE", str(tmp_path / "cache"))
    monkeypatch.chdir(tmp_path)
    return tmp_path


def write_clip(path):
    ramp = np.add.outer(np.arange(96), 2 * np.arange(64))
    samples = ramp + np.random.default_rng(1).integers(0, 30, ramp.shape)
    Path(path).write_bytes(b"YUV4MPEG2 W64 H64 F25:1 C420\nFRAME\n" + samples.astype(np.uint8).tobytes())


def test_the_tables_are_the_csv_files_with_names_as_text(folder):
    write_clip("-007.y4m")
    results = mrdct.sweep("-007.y4m", transforms=["NA=mrdct", "null"], qp=range(22, 38, 5), hm_options=["--SAO=0"], out="-run")
    assert results.points.groupby("transform").size().to_dict() == {"stock": 4, "NA": 4, "null": 4}
    assert set(results.points["sequence"]) == {"-007"} and results.points["qp"].dtype == np.int64
    assert any("1 sequence" in warning for warning in results.warnings)
    assert "--SAO=0" in (folder / "-run/manifest.json").read_text()
    for path in (folder / "-run").glob("*.csv"):
        header, *rows = csv.reader(path.read_text().splitlines())
        table = getattr(results, path.stem)
        assert (list(table.columns), len(table)) == (header, len(rows))
        for key, cells in zip(header, zip(*rows)):
            if table[key].dtype.kind in "if":
                np.testing.assert_array_equal(table[key], [float(cell or "nan") for cell in cells])
            else:
                assert list(table[key]) == [cell.removeprefix("'") for cell in cells]


def test_errors_name_their_cause(folder):
    with pytest.raises(ValueError, match="QP 60 is out of range"):
        mrdct.sweep(qp=[22, 60])
    with pytest.raises(ValueError, match="sequences is empty"):
        mrdct.sweep(folder.glob("*.yuv"))
    with pytest.raises(RuntimeError, match="missing.y4m"):
        mrdct.sweep(Path("missing.y4m"))
    with pytest.raises(ValueError, match="not the folder of a sweep"):
        mrdct.load(folder)
    with pytest.raises(FileNotFoundError):
        mrdct.load("missing")


def test_every_flag_of_a_sweep_is_an_argument():
    text = subprocess.check_output([sys.executable, "-m", "mrdct", "sweep", "-h"], text=True)
    flags = {flag.replace("-", "_") for flag in re.findall(r"^ +(?:-\w, )?--([\w-]+)", text, re.MULTILINE)}
    assert flags - set(mrdct.sweep.__kwdefaults__) == {"help", "dry_run", "plan_only"}


def test_pandas_is_needed_only_for_tables(tmp_path):
    script = "import sys; sys.modules['pandas'] = None; import mrdct; print(mrdct.Transform('mrdct').adds); mrdct.sweep()"
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.stdout == "14\n" and "pip install pandas" in done.stderr and not list(tmp_path.iterdir())


@needs_checkout
def test_a_folder_of_the_first_release_loads_unchanged(tmp_path):
    old = shutil.copytree(ROOT / "tests/stored/sweep-1", tmp_path / "old")
    before = {path: path.read_bytes() for path in old.iterdir()}
    stored = next(csv.DictReader((old / "bd.csv").read_text().splitlines()))
    assert mrdct.load(old).bd_mean["bd_rate_y"].tolist() == [float(stored["bd_rate_y"])]
    assert before == {path: path.read_bytes() for path in old.iterdir()}


@needs_checkout
def test_the_manuals_line_for_vmaf_gives_libvmafs_mean(folder, monkeypatch):
    (folder / "bin").mkdir()
    (folder / "bin/ffmpeg").symlink_to(imageio_ffmpeg.get_ffmpeg_exe())
    monkeypatch.setenv("PATH", f"{folder / 'bin'}{os.pathsep}{os.environ['PATH']}")
    line = next(line for line in (ROOT / "docs/guides/metrics.md").read_text().splitlines() if "'vmaf=" in line)
    metric = next(word for word in shlex.split(line) if word.startswith("vmaf="))
    write_clip("clip.y4m")
    results = mrdct.sweep("clip.y4m", transforms="mrdct", qp="22..37:5", metric=metric, keep_recon=True, out="run")
    assert results.bd["bd_rate_vmaf"].notna().all()
    for point in results.points.itertuples():
        recon = f"run/recon/ai/{point.transform}/clip_QP{point.qp}.yuv"
        command = f"ffmpeg -v error -s 64x64 -r 25 -i {recon} -i clip.y4m -lavfi libvmaf=log_fmt=csv:log_path=log.csv -f null -"
        subprocess.run(command.split(), check=True)
        assert point.vmaf == pytest.approx(float(next(csv.DictReader(Path("log.csv").read_text().splitlines()))["vmaf"]))


@needs_checkout
def test_the_manuals_sweep_runs(folder):
    write_clip("clip.y4m")
    example = (ROOT / "docs/guides/python.md").read_text().split("```python\n")[2].split("```")[0]
    assert "null" in subprocess.check_output([sys.executable, "-c", example], text=True)
