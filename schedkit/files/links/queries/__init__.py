"""Tables that SQL makes of exports. DuckDB runs it, in a process of its own."""
