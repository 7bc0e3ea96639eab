"""The searches. They know the general data, and no table or column."""
