"""Work against due quantities: levels, orders, explanations and charts."""
