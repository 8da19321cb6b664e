"""One transform at one block size and bit depth."""

from __future__ import annotations

import warnings
from typing import Any, Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments, _native

Planes = NDArray[np.int16]
_INT16 = np.iinfo(np.int16)


class Transform:
    """A transform at one block size N and bit depth, which keeps K rows. It can be pickled, and shared between threads.

    `name` is as for the `mrdct` command: "mrdct", "mrdct-k4", "lift14", "file:my.txt" and so on. `size` is 4, 8, 16 or
    32; by default 8, or else the size that the name or the file gives. `bit_depth` is 8 to 12.
    """

    def __init__(self, name: str, size: int | None = None, bit_depth: int = 8) -> None:
        self._open("named", (_arguments.text("name", name),), size, bit_depth)

    @classmethod
    def from_matrix(cls, rows: ArrayLike, size: int | None = None, bit_depth: int = 8, *, suffixes: str = "") -> Transform:
        """From rows of 4, 8, 16 or 32 numbers, which need no scaling. Fewer rows than columns make a pruned transform.

        `suffixes` are those of a name, such as "-k4-mmse". A larger `size` doubles the transform.
        """
        matrix = _arguments.real_numbers("rows", rows, dimensions=2).tolist()
        return cls._of("of_matrix", (matrix, _arguments.text("suffixes", suffixes)), size, bit_depth)

    @classmethod
    def from_graph(cls, text: str, size: int | None = None, bit_depth: int = 8, *, suffixes: str = "") -> Transform:
        """From the text of a graph file: one statement on each line, such as "s = x0 + x7" and "y0 = s - x3/2"."""
        source = (_arguments.text("text", text), _arguments.text("suffixes", suffixes))
        return cls._of("of_graph", source, size, bit_depth)

    @classmethod
    def _of(cls, opener: str, source: tuple[Any, ...], size: int | None, bit_depth: int) -> Transform:
        transform = cls.__new__(cls)
        transform._open(opener, source, size, bit_depth)
        return transform

    def _open(self, opener: str, source: tuple[Any, ...], size: int | None, bit_depth: int) -> None:
        size = None if size is None else _arguments.whole_number("size", size, (4, 8, 16, 32))
        self._bit_depth = _arguments.whole_number("bit_depth", bit_depth, (8, 9, 10, 11, 12))
        self._native: _native.Transform = getattr(_native.Transform, opener)(*source, size, self._bit_depth)
        # A pickle holds a file's content, since the process that loads it may find another file at that path.
        saved = self._native.saved() if opener == "named" else None
        self._recipe = ("of_saved" if saved else opener, saved or source, size, self._bit_depth)
        for warning in self._native.warnings():
            warnings.warn(f"{self.name}: {warning}", RuntimeWarning, stacklevel=3)
        # Only "-mmse" makes rows so long. The others need not look at their results.
        largest = self.gain * (2**self._bit_depth - 1) * np.abs(self.scaled_matrix).sum(axis=1).max() ** 2
        self._may_saturate = bool(largest > _INT16.max)

    def __reduce__(self) -> tuple[Any, ...]:
        return self._of, self._recipe

    def __repr__(self) -> str:
        return f"<mrdct.Transform {self.name}, {self.size}x{self.size}, {self.bit_depth} bits>"

    def forward(self, residual: Planes) -> Planes:
        """The coefficients `gain * A @ X @ A.T` of each N x N block X, in that block's place in a new array.

        A is `scaled_matrix`. The results are within 1 of the exact ones, and pruned coefficients are 0. Only "hevc" has
        the standard's own scale and rounding instead, and a name with "-roundF" rounds as a chip does.

        `residual` has the dtype int16 and the shape (..., H, W), with H and W multiples of N, in any memory layout.
        Raises TypeError for another type, and ValueError for another shape or a value beyond +-(2**bit_depth - 1).
        Under "-mmse" a large residual can give coefficients beyond int16, which is a ValueError too.
        """
        coefficients = self._apply(self._native.forward, _arguments.planes("residual", residual, self.size))
        if self._may_saturate and (coefficients.max(initial=0) == _INT16.max or coefficients.min(initial=0) == _INT16.min):
            raise ValueError(f"a coefficient of {self.name} reaches the limit of int16; a higher bit_depth scales them down")
        return coefficients

    def inverse(self, coefficients: Planes) -> Planes:
        """The residual `S @ Y @ S.T / gain` of each block, where Y is its first K rows and columns.

        S is `inverse_matrix`, except that "hevc" and names with "-enc" take HEVC's own inverse of the whole block. Types
        and shapes are as for `forward`. Raises ValueError for a block so large that it would overflow.
        """
        return self._apply(self._native.inverse, _arguments.planes("coefficients", coefficients, self.size))

    @staticmethod
    def _apply(kernel: Callable[[Planes, Planes], None], source: Planes) -> Planes:
        target = np.empty(source.shape, np.int16)
        if source.size > 0:
            width = source.shape[-1]
            kernel(source.reshape(-1, width), target.reshape(-1, width))
        return target

    @property
    def name(self) -> str:
        """As results spell it. A transform from memory is called "matrix" or "graph"."""
        return self._native.name

    @property
    def size(self) -> int:
        """N, the width and height of a block."""
        return self._native.size

    @property
    def bit_depth(self) -> int:
        """Of the video that the residuals come from."""
        return self._bit_depth

    @property
    def cpu(self) -> str:
        """The instructions that it runs on, such as "avx2". The environment variable MRDCT_CPU lowers the level."""
        return self._native.cpu

    @property
    def matrix(self) -> NDArray[np.float64]:
        """T, of K x N. A row of fractions such as 1/2 is scaled up to integers."""
        return np.array(self._native.matrices()["matrix"])

    @property
    def scaled_matrix(self) -> NDArray[np.float64]:
        """A = D T, of K x N. Its rows have unit length, except under "-mmse"."""
        return np.array(self._native.matrices()["scaled"])

    @property
    def inverse_matrix(self) -> NDArray[np.float64]:
        """S, of N x K, with A @ S the identity. It is A.T if the rows are orthogonal."""
        return np.array(self._native.matrices()["inverse"])

    @property
    def gain(self) -> float:
        """HEVC's scale of the coefficients, relative to an orthonormal transform: 2**(15 - bit_depth) / N."""
        return self._native.gain

    @property
    def adds(self) -> int:
        """Additions and subtractions of the forward transform in 1-D, without the scaling D."""
        return self._native.counts()["adds"]

    @property
    def shifts(self) -> int:
        """Shifts, counted like `adds`."""
        return self._native.counts()["shifts"]

    @property
    def mults(self) -> int:
        """Multiplications, counted like `adds`."""
        return self._native.counts()["mults"]

    @property
    def coding_gain(self) -> float | None:
        """In dB, for a first-order Markov source with a correlation of 0.95. None for a pruned transform."""
        return self._native.figures()["coding_gain"]

    @property
    def efficiency(self) -> float | None:
        """Transform efficiency in percent, for the same source. None for a pruned transform."""
        return self._native.figures()["efficiency"]

    @property
    def mse(self) -> float | None:
        """Mean squared difference from the DCT's coefficients, for the same source. None for a pruned transform."""
        return self._native.figures()["mse"]

    @property
    def error_energy(self) -> float | None:
        """Pi times the sum of squares of the DCT's matrix minus A. None for a pruned transform."""
        return self._native.figures()["error_energy"]

    @property
    def pruning_error_db(self) -> float | None:
        """The share of the same source's variance that a pruned transform loses, in dB. None for a full one."""
        return self._native.figures()["pruning_error_db"]
