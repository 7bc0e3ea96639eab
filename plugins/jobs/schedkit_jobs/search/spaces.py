"""The search spaces. Each holds every rule, and the engine finds which pays on an instance."""

from schedkit import SearchState
from schedkit_jobs.compile import Shop
from schedkit_jobs.model import JobsPlan
from schedkit_jobs.search.bottleneck import BottleneckSearch
from schedkit_jobs.search.lists import ListSearch
from schedkit_jobs.search.queues import QueueSearch
from schedkit_jobs.search.scales import bottlenecks


def search_states(shop: Shop) -> list[SearchState[JobsPlan]]:
    """The queues, then the lists that differ from each other, forwards first.

    The bottleneck's sequences come last, if any bottleneck step is tied to the one before.
    """
    data, operations = shop.data, shop.data.operations
    has_stages = ((operations["tied"][1:] < 0) & (operations["is_last"][:-1] == 0)).any()
    lists = [
        ListSearch(shop, by_stage, backwards)
        for backwards in (False, True)[: 1 + (data.makespan_rate > 0)]
        for by_stage in (False, True)[: 1 + has_stages]
        if len(operations)
    ]
    steps = bottlenecks(shop)
    is_fed = (shop.heads[steps] != steps).any()
    return [QueueSearch(shop), *lists, *([BottleneckSearch(shop)] if is_fed else [])]
