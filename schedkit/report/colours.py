"""Colours that stay apart for colour-blind readers, and patterns for when they run out."""

# Okabe and Ito's palette, without its black: greys are for what is not production.
PALETTE = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442")
PATTERNS = ("", "/", ".", "\\", "-", "+")
INK, MUTED, GRID = "#1d2530", "#5b6675", "#e4e8ed"


def colour(index: int) -> str:
    return PALETTE[index % len(PALETTE)]


def pattern(index: int) -> str:
    """The Plotly fill pattern that tells apart two items of one colour."""
    return PATTERNS[index // len(PALETTE) % len(PATTERNS)]


def ink_on(background: str) -> str:
    """Black or white, whichever is easier to read there."""
    red, green, blue = (value / 255 for value in bytes.fromhex(background[1:]))
    luminance = 0.2126 * red**2.2 + 0.7152 * green**2.2 + 0.0722 * blue**2.2
    return "#000000" if luminance > 0.18 else "#ffffff"
