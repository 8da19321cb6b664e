"""The image experiment as one would write it in NumPy: images_numpy.py FOLDER [OUT].

Prints the mean table. Given OUT, it also writes the pictures and measures every K, as mrdct does.
"""

import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from skimage.metrics import structural_similarity

Array = NDArray[np.float64]

STEPS: Array = np.array(
    """16 11 10 16 24 40 51 61  12 12 14 19 26 58 60 55  14 13 16 24 40 57 69 56  14 17 22 29 51 87 80 62
    18 22 37 56 68 109 103 77  24 35 55 64 81 104 113 92  49 64 78 87 103 121 120 101  72 92 95 98 112 100 103 99""".split(),
    dtype=float,
).reshape(8, 8)
HALF: float = 0.5 + 1e-9


def mirrored(left_halves: str) -> Array:
    left = np.array([row.split() for row in left_halves.split(";")], dtype=float)
    return np.hstack([left, left[:, ::-1] * (-1.0) ** np.arange(8)[:, None]])


def matrices() -> dict[str, Array]:
    k, n = np.mgrid[:8, :8]
    dct = np.cos((2 * n + 1) * k * np.pi / 16) / np.where(k == 0, np.sqrt(8), 2)
    rows = {
        "dct": dct,
        "sdct": np.sign(dct),
        "bas2008": mirrored("1 1 1 1; 1 1 0 0; 1 .5 -.5 -1; 0 0 -1 0; 1 -1 -1 1; 1 -1 0 0; .5 -1 1 -.5; 0 0 0 -1"),
        "bas2009": mirrored("1 1 1 1; 1 1 0 0; 1 1 -1 -1; 0 0 -1 0; 1 -1 -1 1; 1 -1 0 0; 1 -1 1 -1; 0 0 0 -1"),
        "bas2013": mirrored("1 1 1 1; 1 1 1 1; 1 1 -1 -1; 1 1 -1 -1; 1 -1 -1 1; 1 -1 -1 1; 1 -1 1 -1; 1 -1 1 -1"),
        "rdct": np.round(2 * dct),
        "mrdct": mirrored("1 1 1 1; 1 0 0 0; 1 0 0 -1; 0 0 -1 0; 1 -1 -1 1; 0 -1 0 0; 0 -1 1 0; 0 0 0 -1"),
    }
    return {name: t / np.linalg.norm(t, axis=1, keepdims=True) for name, t in rows.items()}


def code(image: Array, a: Array, keep: int) -> tuple[Array, float, float]:
    """The restored image, and the percentages of zeros and of retained energy."""
    padded = np.pad(image, [(0, -side % 8) for side in image.shape], mode="edge")
    blocks = padded.reshape(-1, 8, padded.shape[1] // 8, 8).swapaxes(1, 2) - 128
    forward, inverse, steps = a[:keep], np.linalg.inv(a)[:, :keep], STEPS[:keep, :keep]
    coefficients = forward @ blocks @ forward.T
    levels = np.trunc(coefficients / steps + np.copysign(HALF, coefficients))
    restored = np.clip(np.floor(inverse @ (levels * steps) @ inverse.T + 128 + HALF), 0, 255)
    energy = 1 - np.sum((blocks - inverse @ coefficients @ inverse.T) ** 2) / np.sum(padded**2)
    restored = restored.swapaxes(1, 2).reshape(padded.shape)[: image.shape[0], : image.shape[1]]
    return restored, 100 * (1 - np.count_nonzero(levels) / padded.size), 100 * energy


def main(folder: str, out: str | None = None) -> None:
    table: dict[tuple[str, int], list[list[float]]] = {}
    for path in sorted(Path(folder).iterdir()):
        image = ((np.asarray(Image.open(path).convert("RGB"), dtype=int) @ [299, 587, 114] + 500) // 1000).astype(float)
        for keep in (8, 4) if out is None else (8, 4, 1, 2, 3, 5, 6, 7):
            for name, a in matrices().items():
                restored, zeros, energy = code(image, a, keep)
                psnr = 10 * np.log10(255**2 / np.mean((restored - image) ** 2))
                if keep not in (4, 8):
                    continue
                ssim = structural_similarity(
                    image, restored, data_range=255, gaussian_weights=True, use_sample_covariance=False
                )
                table.setdefault((name, keep), []).append([psnr, ssim, zeros, energy])
                if out is not None:
                    Image.fromarray(restored.astype(np.uint8)).save(f"{out}/{path.stem}_{name}_{keep}.png", compress_level=1)
    for (name, keep), rows in table.items():
        print(name if keep == 8 else f"{name}-k{keep}", *np.mean(rows, axis=0), sep=",")


if __name__ == "__main__":
    main(*sys.argv[1:])
