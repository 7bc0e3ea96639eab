"""The set-up between two products."""
