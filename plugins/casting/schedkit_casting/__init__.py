"""The casting plugin."""
