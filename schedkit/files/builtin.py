"""Registers the bundled file formats, as any other package would."""
