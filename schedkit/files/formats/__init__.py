"""Between bytes and cells. Nothing here knows a problem's tables."""
