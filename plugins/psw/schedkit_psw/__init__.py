"""The psw plugin."""
