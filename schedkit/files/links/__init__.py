"""Tables that are read from a plant's own exports."""
