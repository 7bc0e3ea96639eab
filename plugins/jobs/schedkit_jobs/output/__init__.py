"""The plan for the floor, and its charts."""
