"""Long campaigns: free the units of some stages, and the volumes of all."""

import math
from random import Random

from schedkit import RepairModel
from schedkit.solvers import LinearModel
from schedkit_batchdesign.multiproduct.construct import fit_long
from schedkit_batchdesign.multiproduct.exact.solving import SCALE
from schedkit_batchdesign.multiproduct.fragments.grid import OVERRUN, Decode, Value, on_grid
from schedkit_batchdesign.multiproduct.model import Design
from schedkit_batchdesign.multiproduct.plant import Plant

Options = list[dict[tuple[int, float], int]]
"""By stage, the flag of each number of units and volume."""

# The grid rounds against the plan, so it gets this much more horizon. Decoding takes it back.
_LEEWAY = 0.001
_TANGENTS = [step * abs(step) / 50 for step in range(-9, 10)]


def free_units(
    plant: Plant, model: RepairModel, design: Design, size: float, rng: Random
) -> Decode:
    """Some stages may gain or lose a unit, and all may take a nearby volume."""
    linear = LinearModel()
    batches, units = plant.batches_of(design), plant.units_of(design)
    volumes, cycles = plant.volumes_for(batches), plant.cycles(units)
    money = sum(units[k] * plant.price(k, volumes[k]) for k in plant.stages) / SCALE or 1.0
    freed = rng.sample(plant.stages, math.ceil(size * len(plant.stages)))
    stride = rng.uniform(0.01, 0.2)
    options: Options = []
    for k in plant.stages:
        reach = int(k in freed)
        counts = range(max(units[k] - reach, 1), min(units[k] + reach, plant.most_units[k]) + 1)
        sizes = sorted({plant.on_offer(k, volumes[k] * math.exp(stride * j)) for j in range(-4, 5)})
        flags = {(n, v): linear.flag(n * plant.price(k, v) / money) for n in counts for v in sizes}
        linear.hint |= {flag: option == (units[k], volumes[k]) for option, flag in flags.items()}
        linear.require(((1, flag) for flag in flags.values()), 1, 1)
        options.append(flags)
    late = max(plant.long_hours(batches, units) / plant.horizon - 1, 0)
    shares = [(-1.0, linear.variable(0, SCALE * (late + 10 * _LEEWAY), OVERRUN))]
    for product in plant.products:
        shares.append(
            (1, _share(plant, linear, options, product, batches[product], cycles[product]))
        )
    linear.require(shares, high=SCALE * (1 + _LEEWAY))
    read = on_grid(linear, model)

    def decode(value: Value) -> Design:
        values = read(value)
        chosen = [next(option for option, x in flags.items() if values[x]) for flags in options]
        return fit_long(plant, [n for n, _ in chosen], [v for _, v in chosen], keep_sizes=True)

    return decode


def _share(
    plant: Plant, linear: LinearModel, options: Options, product: int, batches: float, cycle: float
) -> int:
    """A variable for the product's part of the horizon, near what it takes now."""
    # Logarithms of the change in its batches, and in its cycle time.
    more, slower = linear.variable(-1, 1), linear.variable(-1, 1)
    for stage, flags in enumerate(options):
        if load := plant.load[product][stage] / batches:
            room = [(math.log(volume / load), flag) for (_, volume), flag in flags.items()]
            linear.require([(1, more), *room], 0)
        if held := plant.held[product][stage] / cycle:
            pace = [(math.log(count / held), flag) for (count, _), flag in flags.items()]
            linear.require([(1, slower), *pace], 0)
    now = SCALE * batches * cycle / plant.horizon
    share = linear.variable(0, 8 * now)
    for point in _TANGENTS:
        height = now * math.exp(point)
        linear.require([(1, share), (-height, more), (-height, slower)], height * (1 - point))
    return share
