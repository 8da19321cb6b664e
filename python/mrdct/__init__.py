"""Low-complexity approximations of the DCT on NumPy arrays, Bjontegaard's figures, and sweeps in HM.

>>> import numpy as np
>>> import mrdct
>>> transform = mrdct.Transform("mrdct")
>>> residual = np.full((8, 16), 28, dtype=np.int16)
>>> coefficients = transform.forward(residual)
>>> coefficients[0, ::8].tolist(), transform.adds
([3584, 3584], 14)
>>> bool((transform.inverse(coefficients) == residual).all())
True
"""

from ._bd import bd_psnr, bd_rate
from ._native import version as _version
from ._results import Results, load
from ._sweep import sweep
from ._transform import Transform

__all__ = ["Results", "Transform", "bd_psnr", "bd_rate", "load", "sweep"]
__version__: str = _version
