"""Between cells and tables."""
