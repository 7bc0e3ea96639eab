"""The casting paper's heuristic against `auto`, over the 22 sizes of its Table 1.

    python benchmarks/casting_paper.py [--time-limit 10] [--seed 1] [--workers N]

The paper's instances were not published, so these are fresh draws from its generator.
"""

import argparse
import statistics

import schedkit

# Furnaces and alloys; Table 1 has each for 7 and for 15 days.
SIZES = [(2, 3), (2, 4), (3, 4), (3, 5), (3, 6), (4, 5), (4, 6), (4, 7), (5, 6), (5, 7), (5, 8)]
COLUMNS = ("days", "furnaces", "alloys", "paper", "paper (s)", "auto", "bound", "saving")


def cost_text(result: schedkit.Result) -> str:
    return "none found" if result.violations else f"{result.cost:,.0f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--time-limit", type=float, default=10.0, help="seconds for each run")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--workers", type=int)
    options = vars(parser.parse_args())
    print("| " + " | ".join(COLUMNS) + " |\n|" + " ---: |" * len(COLUMNS))
    savings = []
    sizes = [(days, *size) for days in (7, 15) for size in SIZES]
    for number, size in enumerate(sizes):
        settings = dict(zip(COLUMNS, size, strict=False))
        seed = len(sizes) * options["seed"] + number
        problem = schedkit.generate("casting", seed=seed, settings=settings)
        paper, auto = (schedkit.solve(problem, name, **options) for name in ("paper", "auto"))
        saving = ""
        if not paper.violations and not auto.violations:
            savings.append(1 - auto.cost / paper.cost)
            saving = f"{savings[-1]:.1%}"
        bound = "" if auto.bound is None else f"{auto.bound:,.0f}"
        cells = [*size, cost_text(paper), f"{paper.seconds:.2f}", cost_text(auto), bound, saving]
        print("| " + " | ".join(map(str, cells)) + " |", flush=True)
    if savings:
        print(f"\nMean saving where both found a plan ({len(savings)} of {len(sizes)}): ", end="")
        print(f"{statistics.mean(savings):.1%}")


if __name__ == "__main__":
    main()
