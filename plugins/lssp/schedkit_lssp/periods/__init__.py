"""A model of the periods between checkpoints, which every plan satisfies."""
