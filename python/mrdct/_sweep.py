"""Runs `mrdct sweep`."""

from __future__ import annotations

import os
import subprocess
import sys
from collections.abc import Iterable
from typing import Literal, Union

from ._results import Results, load, require_pandas

FilePath = Union[str, "os.PathLike[str]"]

WRONG_USAGE = 2


def _listed(items: FilePath | int | Iterable[FilePath | int] | None) -> list[str]:
    """One item stands for a list of one."""
    if items is None:
        return []
    if isinstance(items, (str, os.PathLike)) or not isinstance(items, Iterable):
        items = [items]
    return [os.fspath(item) if isinstance(item, os.PathLike) else str(item) for item in items]


def _chosen(name: str, items: FilePath | int | Iterable[FilePath | int] | None) -> list[str]:
    """An empty list, as from a pattern that matched nothing, must not stand for the default."""
    words = _listed(items)
    if items is not None and not words:
        raise ValueError(f"{name} is empty; pass None for the default")
    return words


def _run(arguments: list[str]) -> None:
    """In a process of its own, which an interrupt can stop. Its progress goes to sys.stderr, where a notebook shows it."""
    command = [sys.executable, "-m", "mrdct", *arguments]
    printed = []
    with subprocess.Popen(
        command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, encoding="utf-8", errors="replace"
    ) as process:
        try:
            for line in process.stderr or ():
                printed.append(line)
                sys.stderr.write(line)
        except BaseException:
            process.kill()
            raise
    if process.returncode != 0:
        _, _, cause = ("\n" + "".join(printed)).partition("\nerror: ")
        error = ValueError if process.returncode == WRONG_USAGE else RuntimeError
        raise error(cause.strip() or f"mrdct ended with the status {process.returncode}")


def sweep(
    sequences: FilePath | Iterable[FilePath] | None = None,
    *,
    transforms: str | Iterable[str] | None = None,
    qp: int | str | Iterable[int] | None = None,
    config: FilePath | Iterable[FilePath] | None = None,
    frames: int | None = None,
    metric: str | Iterable[str] = (),
    out: FilePath = "mrdct-sweep",
    size: str | None = None,
    fps: float | str | None = None,
    bit_depth: int | None = None,
    chroma: int | str | None = None,
    jobs: int | None = None,
    slurm: bool = False,
    sbatch: str | None = None,
    build: Literal["release", "pgo"] | None = None,
    hm: FilePath | None = None,
    encoder: FilePath | None = None,
    decoder: FilePath | None = None,
    keep_streams: bool = False,
    keep_recon: bool = False,
    overwrite: bool = False,
    encode_again: bool = False,
    hm_options: str | Iterable[str] = (),
) -> Results:
    """Runs `mrdct sweep`, and gives its tables as `load` does. It needs pandas.

    Each argument is the flag of that name, and None is the flag's default. `hm_options` are the words after `--`.

    Raises ValueError for wrong usage, and RuntimeError if anything else fails. Finished points stay in `out` and in the
    cache, so the same call goes on from there.
    """
    require_pandas()
    valued: dict[str, list[str]] = {
        "transforms": _chosen("transforms", transforms),
        "qp": _listed(",".join(_chosen("qp", qp)) or None),
        "config": _chosen("config", config),
        "metric": _listed(metric),
        "fps": _listed(None if fps is None else str(fps)),
    }
    single = {"frames": frames, "out": out, "size": size, "bit-depth": bit_depth, "chroma": chroma, "jobs": jobs}
    single |= {"sbatch": sbatch, "build": build, "hm": hm, "encoder": encoder, "decoder": decoder}
    valued |= {flag: _listed(value) for flag, value in single.items()}
    switches = {"slurm": slurm, "keep-streams": keep_streams, "keep-recon": keep_recon}
    switches |= {"overwrite": overwrite, "encode-again": encode_again}

    # A name that starts with a dash would be taken for a flag.
    arguments = [f"./{path}" if path.startswith("-") else path for path in _chosen("sequences", sequences)]
    arguments += [f"--{flag}={value}" for flag, values in valued.items() for value in values]
    arguments += [f"--{flag}" for flag, is_on in switches.items() if is_on]
    options = _listed(hm_options)
    _run(["sweep", *arguments, *(["--", *options] if options else [])])
    return load(out)
