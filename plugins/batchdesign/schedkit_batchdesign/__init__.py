"""The batchdesign plugin."""
