"""NumPy's types with the dtype left open, since the caller chooses it."""

from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

AnyArray: TypeAlias = NDArray[Any]
AnyDtype: TypeAlias = np.dtype[Any]
if TYPE_CHECKING:
    AnyScalar: TypeAlias = np.generic[Any]
else:  # The class takes no subscript at run time.
    AnyScalar = np.generic
