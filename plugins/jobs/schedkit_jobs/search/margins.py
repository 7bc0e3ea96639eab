"""By how much an estimate that screens moves errs, as a few unscreened moves show."""

from schedkit.compiled import lean

PROBES = 0.01
"""The share of moves that pass unscreened."""
_CAUTION = 6.0


@lean
def learn(margin: float, estimate: float, delta: float) -> float:
    """A running mean of some multiple of how much too high the estimates were."""
    return margin + 0.02 * (_CAUTION * max(estimate - delta, 0.0) - margin)
