"""Hands a pulse to the software through which a lab plays: one module, and one extra, for each.

``laboneq``, ``qblox``, ``qibolab`` and ``quam`` each give the stack's own object for a whole gate.
"""

from ._handover import Wiring
from ._start import Timeline, pending_after

__all__ = ["Timeline", "Wiring", "pending_after"]
