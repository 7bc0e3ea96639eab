"""The algorithms, and what runs them. Nothing here knows a problem."""
