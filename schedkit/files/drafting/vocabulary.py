"""What plants call our tables and columns. It goes by name, so any plugin gains from it."""

import functools
import re

from schedkit.files.values.names import fold

# The likeliest first. A bar parts two phrases.
_COLUMNS = {
    "product": "sku|material|item|article|part|grade|matnr|artikel|produit|품목|제품|finished good",
    "machine": "line|work centre|work center|workcenter|resource|equipment|asset|press|reactor|"
    "station|wc|arbpl|maschine|linie|anlage|arbeitsplatz|설비|unit",
    "order": "sales order|so|work order|wo|production order|po|job|sales document|auftrag|"
    "batch|lot",
    "quantity": "open qty|open quantity|remaining qty|qty|demand|volume|amount|forecast|menge|"
    "수량|pieces|units|ordered",
    "due": "due date|ship date|ship by|delivery date|requested date|required date|need date|"
    "promised|delivery|ship|liefertermin|termin|납기|date|week|month|period|day",
    "release": "release date|earliest start|available from|material ready|not before",
    "deadline": "latest finish|drop dead|not after",
    "rate": "speed|run rate|throughput|output|line speed|capacity|cycle time|leistung|per hour",
    "hours": "run time|processing time|process time|duration|operation time|fixed time|time|dauer",
    "step": "operation|op|sequence|seq|stage|vorgang",
    "next_step": "next operation|next op|current operation|current step",
    "setup_time": "setup|set up|changeover time|changeover|prep|make ready|cleaning|clean|"
    "rüstzeit|time|minutes|hours",
    "setup_cost": "set up cost|changeover cost|cleaning cost|rüstkosten|cost",
    "run_cost": "running cost|hourly cost|cost per hour|machine cost|line cost|hourly rate|"
    "stundensatz|cost",
    "initial_stock": "on hand|stock on hand|opening stock|unrestricted|stock|"
    "inventory|soh|bestand|재고",
    "safety_stock": "min stock|minimum stock|buffer stock|sicherheitsbestand",
    "safety_rate": "safety penalty|safety cost|below safety",
    "max_stock": "maximum stock|stock limit|storage limit|höchstbestand",
    "closing_stock": "end stock|ending stock|target stock|final stock",
    "holding_rate": "holding cost|carrying cost|storage cost|holding|lagerkosten",
    "late_rate": "late penalty|lateness cost|late cost|tardiness|penalty|priority|weight",
    "lost_cost": "lost sale|lost sales cost|lost margin|stockout cost",
    "lot_size": "batch size|rounding value|order multiple|losgröße",
    "min_run": "minimum run|min campaign|shortest run",
    "max_run": "maximum run|max campaign|longest run",
    "min_wait": "minimum wait|wait|cooling|cure|queue time|liegezeit",
    "max_wait": "maximum wait|pot life|max hold",
    "initial_product": "current product|running now|current sku|current item|set up for|now on",
    "efficiency": "oee|performance|nutzungsgrad",
    "group": "machine group|department|pool|machine type|gruppe",
    "tool": "mould|mold|die|fixture|pattern|werkzeug",
    "crew": "setter|team|labour|labor",
    "resource": "tool|mould|mold|crew",
    "count": "available|copies|number|qty|quantity",
    "from_product": "from|previous|predecessor|before|von",
    "to_product": "to|next|successor|after|nach",
    "from_value": "from|von",
    "to_value": "to|nach",
    "attribute": "characteristic|property|feature|merkmal|change of",
    "forbidden": "not allowed|prohibited|blocked|verboten",
    "before": "predecessor|component order|child order",
    "after": "successor|assembly order|parent order",
    "start": "from|begin|starts|von|beginn",
    "end": "to|until|finish|ends|bis|ende",
    "days": "weekdays|day|tage",
}
_TABLES = {
    "orders": "order|demand|forecast|sales|backlog|open|requirement|job|aufträge|bedarf",
    "recipes": "rate|speed|routing|capability|line",
    "routes": "routing|route|operation|arbeitsplan|rate",
    "products": "product|item|material|sku|stock|inventory|artikel",
    "machines": "machine|line|work centre|work center|equipment|maschinen",
    "resources": "tool|mould|mold|crew",
    "changeovers": "changeover|transition|setup|cleaning|rüstmatrix",
    "switches": "switch|changeover|rule",
    "downtime": "maintenance|shutdown|outage|holiday|stop|wartung",
    "shifts": "shift|calendar|schichten",
}
SITES = "plant|site|factory|location|werk|werks|facility"
STATES = "status|state|order status"
FINISHED = (
    "closed|cancelled|canceled|deleted|delivered|shipped|done|complete|completed|void|erledigt"
)
UNIT_COLUMNS = "uom|unit of measure|base unit|unit|einheit|meins"
PLACEHOLDERS = ("n/a", "na", "n.a.", "#n/a", "-", "--", "–", "—", "null", "none", "nan", "?")

_FILLERS = {"no", "nr", "number", "id", "code", "name", "the", "of", "in", "per"}
# With one of these, a header speaks about the thing and is not the thing.
_ASIDES = {"description", "desc", "text", "type", "group", "family", "category", "status", "date"}
_ASIDES |= {"created", "entered", "entry", "changed", "order", "document", "customer", "old"}
_ASIDES |= {"qty", "quantity", "value", "price", "item", "line", "size", "delivered", "reserved"}


@functools.cache
def words_of(text: str) -> tuple[str, ...]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    words = re.findall(r"[^\W\d_]+", spaced.casefold())
    return tuple(word.removesuffix("s") if len(word) > 3 else word for word in words)


def column_likeness(header: str, column: str) -> float:
    """From 0 to 1: how surely a header means that column of ours."""
    return likeness(header, "|".join(filter(None, (column, _COLUMNS.get(column)))))


def table_likeness(title: str, table: str) -> float:
    phrases = filter(None, (table, _TABLES.get(table, ""))) if title else ()
    own = set(words_of(title))
    return float(any(set(words_of(one)) <= own for one in "|".join(phrases).split("|") if one))


@functools.lru_cache(maxsize=100_000)
def likeness(header: str, phrases: str) -> float:
    words = [word for word in words_of(header) if word not in _FILLERS] or words_of(header)
    best = 0.0
    for rank, phrase in enumerate(phrases.split("|")):
        own, sure = words_of(phrase), 1.0 if rank == 0 else 0.92 - 0.005 * rank
        if fold(phrase) in (fold(header), "".join(words)) or tuple(words) == own:
            best = max(best, sure)
        elif set(own) <= set(words_of(header)):
            rest = set(words) - set(own)
            aside = 0.5 if rest & (_ASIDES - set(words_of(phrases))) else 1.0
            best = max(best, sure * aside * (0.55 + 0.35 * len(own) / (len(own) + len(rest))))
    return best * (0.5 if _is_about_entry(words) and "date" in words else 1.0)


def _is_about_entry(words: tuple[str, ...] | list[str]) -> bool:
    """The day on which an order was taken is none of our dates."""
    return (
        not {"order", "created", "entry", "document", "posting"}.isdisjoint(words)
        and "due" not in words
    )
