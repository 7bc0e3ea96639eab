"""Batch plant design with zero wait: the `multiproduct` and `multipurpose` problems."""
