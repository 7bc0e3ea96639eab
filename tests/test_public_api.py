import subprocess
import sys


def test_importing_and_finding_plugins_loads_no_heavy_library():
    code = (
        "import sys, schedkit.cli\n"
        "from schedkit.core.registry import registry\n"
        "registry()\n"
        "heavy = 'numpy numba ortools deap networkx openpyxl pandas scipy plotly'.split()\n"
        "print([name for name in heavy if name in sys.modules])"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "[]"
