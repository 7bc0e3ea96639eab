"""Between what people type in a cell and the value that its column holds."""
