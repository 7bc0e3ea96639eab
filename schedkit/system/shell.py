"""Commands that are printed for the user to paste."""

import re
import shlex
import sys


def quoted(word: object) -> str:
    """For sh; or on Windows for cmd and PowerShell, of which the first knows no single quotes."""
    text = str(word)
    if sys.platform != "win32":
        return shlex.quote(text)
    return text if re.fullmatch(r"[\w.:/\\-]+", text) else '"' + text.replace('"', '""') + '"'
