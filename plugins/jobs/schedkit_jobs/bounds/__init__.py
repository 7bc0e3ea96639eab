"""Lower bounds, and quick proofs that there is no plan."""
