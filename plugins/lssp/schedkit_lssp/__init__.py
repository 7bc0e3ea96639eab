"""The lssp plugin."""
