"""What a plugin wants shown. The terminal and the HTML report draw these."""

from schedkit.core.charts import Bar, Cell, Chart, Gantt, Lines, Series, Table

__all__ = ["Bar", "Cell", "Chart", "Gantt", "Lines", "Series", "Table"]
