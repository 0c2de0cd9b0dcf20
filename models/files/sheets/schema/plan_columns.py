"""The columns of a plan's sheets, one row each: header, cell type, note and synonyms.

A field of the plan that has no row here gets its column from its declaration. Give it a row to
choose its place, or to add synonyms. Header words that several columns share are in synonyms.py.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import get_args

from pydantic import BaseModel

from models.campaigns.plan import CampaignPlan, Objective
from models.files.sheets.schema import cell_types, synonyms
from models.files.sheets.schema.cell_types import (
    DAY,
    DAYS,
    FLAG,
    ID,
    IDS,
    KILOMETRES,
    KM_A_DAY,
    LOAD,
    METRES,
    NUMBER,
    TEXT,
    WEIGHT,
    choice,
)
from models.files.sheets.schema.column import (
    CAMPAIGN,
    VOYAGES,
    Column,
    KeyPath,
    column,
    columns_for,
    under,
)
from models.plan import Plan
from models.uncertainty import DurationRange
from models.voyages.plan import VoyagePlan

PLAN_TYPES: dict[str, type[Plan]] = {VOYAGES: VoyagePlan, CAMPAIGN: CampaignPlan}
RANGES = "duration ranges"  # the sheet of `rules.uncertainty.durations`
VESSEL_WORDS = "vessel id, rig id, vessel, rig"
WELL_WORDS = "well id, well"
ACTIVITY_WORDS = "activity id, activity"


def _of(owner: str, *columns: Column) -> list[Column]:
    return [replace(one, owner=owner, required=False, shown=False) for one in columns]


def _with_markers(one: Column) -> Column:
    return replace(one, cell_type=cell_types.MARKED_DAY) if one.cell_type is DAY else one


# fmt: off
OTHER_KEYS = Column("other keys", cell_types.JSON, (), words=("other keys",))
REMARKS = (
    column("notes", TEXT, "Any text.",
           "note, comment, comments, remarks, notas, nota, observações, observação, obs, "
           "comentários"),
    column("labels", cell_types.JSON, "", "rótulos"),
    OTHER_KEYS,
)
_POSITION = under(
    "position",
    column("x", KILOMETRES, "Position to the east, in km.",
           "pos x, position x, posição x, coordenada x", kind=CAMPAIGN),
    column("y", KILOMETRES, "Position to the north, in km.",
           "pos y, position y, posição y, coordenada y", kind=CAMPAIGN),
)
_CAPACITY = column("capacity", LOAD, "What one voyage carries. Empty: 100.", "capacidade",
                   kind=VOYAGES)

_VESSELS = (
    column("vessel", ID, "Its name or number, used once.",
           key="id", words=f"{VESSEL_WORDS}, id, name", required=True),
    column("family", ID, "Its owner. Work moves only within a family.", shown=True),
    column("from", DAY, "First day of its contract.",
           "contract start, disponibilidade início, início disponibilidade, "
           "disponível a partir de, início contrato",
           words="available from, from, start", shown=True),
    column("until", DAY, "Last day of its contract.",
           "contract end, disponibilidade fim, fim disponibilidade, disponível até, fim contrato",
           words="available until, until, end", shown=True),
    _CAPACITY,
    *_POSITION,
    column("speed", KM_A_DAY, "In km a day. Needed where there are positions.",
           "average speed, velocidade, velocidade média", kind=CAMPAIGN),
    column("max depth", METRES, "The deepest well that it can work, in m.",
           "maximum depth, profundidade máxima, lâmina d'água máxima, LDA máxima",
           kind=CAMPAIGN, words="max depth, depth"),
    column("day rate", NUMBER, "What it costs a day.", "taxa diária, diária"),
)

_WELL_TYPE = choice(synonyms.WELL_TYPES)
_WELL_FACTS = (
    column("weight", WEIGHT, "How much a day of delay counts. Empty: 1.", "peso"),
    column("critical", FLAG, "Yes if its delay counts. Empty: yes for a producer.",
           "crítico, crítica"),
    column("rate", NUMBER, "Its oil a day.", "oil rate, vazão, produção diária"),
    column("depth", METRES, "Its water depth, in m.",
           "water depth, profundidade, lâmina d'água, LDA",
           kind=CAMPAIGN),
)
_WELLS = (
    column("well", ID, "Its name or number, used once.",
           key="id", words=f"{WELL_WORDS}, id, name", required=True),
    column("type", _WELL_TYPE, "producer or injector. Empty: producer.", "tipo poço",
           words="well type, type", shown=True),
    column("due", DAY, "The last day on which the well is on time.",
           "well due, prazo, prazo poço, entrega, compromisso", words="due, deadline", shown=True),
    *_WELL_FACTS,
    *_POSITION,
)

_ENTRY = (
    column("vessel", ID, "The vessel that does it.", words=VESSEL_WORDS, required=True),
    column("start", DAY, "Its first day. A voyage starts with its loading.",
           words="start, from", required=True),
    column("pinned", cell_types.PIN, "Yes, or a date, keeps it on this vessel and start.",
           "pin, fixed, locked, fixo, fixa, fixado, fixada, travado, travada", shown=True),
    column("started", FLAG, "Yes once its start is a fact.", "iniciado, iniciada"),
    column("end", DAY, "Its last day as planned. Empty: worked out.", words="end, until"),
    column("setup days", DAYS, "Days of loading as planned. Empty: worked out.",
           "setup, stated setup days, loading, carregamento, dias carregamento", kind=VOYAGES),
    column("voyage", ID, "",
           "trip, voyage number, voyage no, voyage id, viagem, nº viagem, número viagem",
           kind=VOYAGES),
    column("order", NUMBER, "", "sequence, ordem, sequência", kind=VOYAGES),
)
_SCHEDULE = (
    *_ENTRY[:2],
    column("activities", IDS, "The work in order, parted by commas. One in a campaign.",
           "atividades, actividades, tasks, tarefas, jobs, operations, operações",
           words=f"activities, {ACTIVITY_WORDS}, id", required=True),
    *_ENTRY[2:],
    column("end (computed)", DAY, key="computed.end"),
    column("setup days (computed)", DAYS, kind=VOYAGES, key="computed.setup_days"),
)

_ACTIVITIES = (
    column("activity", ID, "Its name or number, used once.",
           key="id", words="activity id, id, activity, name", required=True),
    column("type", cell_types.ACTIVITY_TYPE, "line, manifold or maintenance. Empty: line.",
           kind=VOYAGES, words="activity type, type", shown=True),
    column("type", cell_types.ACTIVITY_TYPE, "Any text, such as drilling.",
           kind=CAMPAIGN, words="activity type, type", shown=True),
    column("well", ID, "The well that it serves.", words=WELL_WORDS, shown=True),
    column("days", DAYS, "Whole days of work, without loading and return.",
           kind=VOYAGES, required=True),
    column("days", cell_types.WORK_DAYS,
           "Days, 0 for a milestone, or by vessel: R1: 30, R2: 35. Empty: as its type takes.",
           kind=CAMPAIGN, shown=True),
    column("days p10", DAYS, "Its real days in a quick case, beaten one time in ten.",
           "p10 days, p10 duration, duration p10, dias p10, duração p10"),
    column("days p50", DAYS, "Its median days. Empty: the planned days.",
           "p50 days, p50 duration, duration p50, dias p50, duração p50"),
    column("days p90", DAYS, "Its real days in a slow case, exceeded one time in ten.",
           "p90 days, p90 duration, duration p90, dias p90, duração p90"),
    column("load", LOAD, "Its share of a vessel's capacity, such as 50 or 50%.",
           "occupancy, deck load, carga, ocupação", kind=VOYAGES, shown=True),
    column("release", DAY, "The first day on which it, or its voyage, may start.",
           "released, earliest start, liberação, iniciar a partir de, início mais cedo",
           shown=True),
    column("latest start", DAY, "The last day on which it may start.",
           "start by, iniciar até, início mais tarde", kind=CAMPAIGN),
    column("deadline", DAY, "The last day on which it may end.",
           "finish by, data limite, terminar até, concluir até"),
    column("after", cell_types.STATED_LINKS,
           "What must end first: A1, A2. A1 +3 waits three days more. Also A1 -3, A1 SS, A1 FF.",
           "predecessor, predecessors, precedence, precedência, precedências, predecessora, "
           "predecessoras, após, depois de", kind=CAMPAIGN, shown=True),
    column("opens well", FLAG, "Yes if its end opens the well.", "abre poço", kind=CAMPAIGN),
    *_POSITION,
    column("allowed vessels", IDS, "The only vessels that may do it. Empty: all.",
           "allowed vessels, eligible vessels, ships, boats, PLSVs, rigs, drillships, navios, "
           "embarcações, barcos, sondas, embarcações permitidas, navios elegíveis",
           key="vessels", words="vessels"),
    column("family", ID, "The family that holds it while it is unscheduled."),
    column("finished on", DAY, "Its last day, once that is a fact.",
           "finished, actual end, concluído em, concluída em, fim real, término real"),
    column("linked plan", ID, "Another plan that it waits on.",
           "release after plan, plano vinculado", key="release_after.plan"),
    column("linked activity", ID, "The activity of that plan that must end first.",
           "release after activity, atividade vinculada", key="release_after.activity"),
    column("linked lag", DAYS, "Days to wait after that.",
           "release after lag, defasagem vínculo", key="release_after.lag"),
    column("linked release", DAY, "", "liberação vinculada"),
    # In a plan of one sheet, an activity's row also describes its entry, its well and its vessel.
    *_of("entry", *map(_with_markers, _ENTRY)),
    *_of("well", column("well type", _WELL_TYPE, key="type"), column("due", DAY), *_WELL_FACTS),
    *_of("vessel", _CAPACITY),
)

_OUTAGES = (
    column("vessel", ID, "The vessel that does no work.", words=VESSEL_WORDS, required=True),
    column("from", DAY, "Its first day.", words="from, start", required=True),
    column("until", DAY, "Its last day.", words="until, end", required=True),
    column("reason", TEXT, "Any text.", "cause, motivo, causa", shown=True),
    column("planned", FLAG, "Yes if no work may span it. Otherwise work pauses.",
           "planejada, programada", kind=CAMPAIGN, shown=True),
    column("planned", FLAG, "Yes if it is no breakdown. A voyage pauses for either.", kind=VOYAGES),
    column("outage", ID, "A name by which events can change it.",
           "outage id, parada, indisponibilidade", key="id", words="outage, id"),
)

_TRAVEL = (
    column("from well", ID, "One well.", "origin, origem, poço origem",
           key="one", words="from well, from", required=True),
    column("to well", ID, "The other. Travel is the same both ways.",
           "destination, destino, poço destino",
           key="other", words="to well, until", required=True),
    column("days", DAYS, "Whole days. They hold in place of positions.", required=True),
)

_DURATION_RANGES = (
    column("type", cell_types.ACTIVITY_TYPE, "The type of activity. Empty: any other.",
           words="activity type, type", shown=True),
    column("vessel", ID, "The vessel that does it. Empty: any other.", words=VESSEL_WORDS),
    *(one for one in columns_for(DurationRange, None) if one.title.startswith(("where", "factor"))),
    column("days p10", DAYS, "In place of the factors: real days, whatever was planned."),
    column("days p50", DAYS, "Half take fewer days. Empty: the planned days."),
    column("days p90", DAYS, "Nine in ten take fewer days."),
    column("cases", NUMBER, "The finished activities behind this row. It has no effect.", "casos"),
)

# The links, as P6 exports them to a workbook. Tieback reads this sheet, and writes none.
_RELATIONSHIPS = (
    column("predecessor", ID, key="activity", words="after", required=True),
    column("successor", ID, "", "sucessora", required=True),
    column("relationship type", cell_types.LINK_ENDS, "", "link type, tipo relacionamento",
           key="ends", words="relationship type, type"),
    column("lag", cell_types.LAG, "", "latência, defasagem"),
)

_RULES = (
    column("name", ID, "The plan's name. Empty: the file's.",
           "plan name, subject, plano, nome plano", words="plan, name", shown=True),
    column("kind", choice(synonyms.KINDS), "voyages or campaign.", "plan kind, tipo plano",
           words="kind, type", shown=True),
    column("exported version", NUMBER, "Leave it. With it, load warns of newer versions.",
           "versão exportada"),
    column("start", DAY, "Day 0. Empty: the earliest date.", kind=CAMPAIGN, shown=True),
    column("data date", DAY, "The as-of day of this file. Empty: today.", kind=CAMPAIGN),
    *under(
        "rules",
        column("objective", choice(dict.fromkeys(get_args(Objective), "")),
               f"One of {', '.join(get_args(Objective))}.", "objetivo", kind=CAMPAIGN),
        column("production until", DAY, "The last day that production counts.", "produção até",
               kind=CAMPAIGN),
        column("line setup", DAYS, "Days to load lines.",
               "setup line, setup days line, carregamento linha, setup linha",
               kind=VOYAGES, key="setup_days.line"),
        column("manifold setup", DAYS, "Days to load manifolds.",
               "setup manifold, setup days manifold, carregamento manifold",
               kind=VOYAGES, key="setup_days.manifold"),
        column("mixed setup", DAYS, "Days to load both.",
               "setup mixed, setup days mixed, carregamento misto, setup misto",
               kind=VOYAGES, key="setup_days.mixed"),
        column("return days", DAYS, "Days to sail back.", "return, retorno, dias retorno",
               kind=VOYAGES),
        column("notice days", DAYS, "For so many days ahead, voyages keep their vessel and work.",
               "notice, aviso prévio, antecedência", kind=VOYAGES),
        column("well delay weight", WEIGHT, "The cost of a day that a well is late.",
               "weights well delay, peso atraso, peso atraso poço",
               kind=VOYAGES, key="weights.well_delay"),
        column("overrun weight", WEIGHT, "The cost of a day past a vessel's window.",
               "weights overrun, peso estouro, peso excesso", kind=VOYAGES, key="weights.overrun"),
        column("idle weight", WEIGHT, "The cost of an idle day.", "weights idle, peso ociosidade",
               kind=VOYAGES, key="weights.idle"),
        column("move cost", WEIGHT, "The cost of moving an activity after an event.",
               "custo troca, custo mudança"),
        shown=True,
    ),
)
# fmt: on

# Keys that are a sheet of their own, or a column for each of their members.
_ELSEWHERE: dict[str, set[KeyPath]] = {
    "vessels": {("outages",), ("days",)},
    "rules": {
        ("rules", *path.split()) for path in ("travel", "uncertainty durations", "notes", "labels")
    },
}


def declared(role: str, kind: str, plan: type[Plan]) -> Iterator[Column]:
    """The columns that follow from the fields of a sheet's objects."""

    def member(model: type[BaseModel], key: str) -> type[BaseModel]:
        found: type[BaseModel] = get_args(model.model_fields[key].annotation)[0]
        return found

    if role == "rules":
        rules = plan.model_fields["rules"].annotation
        assert isinstance(rules, type)
        found = under("rules", *columns_for(rules, kind), shown=True)
    else:
        holder = member(plan, "vessels") if role == "outages" else plan
        found = list(columns_for(member(holder, role), kind))
    return (one for one in found if one.path not in _ELSEWHERE.get(role, ()))


def _completed(role: str, rows: tuple[Column, ...]) -> tuple[Column, ...]:
    """The rows, then the declared fields that no row covers, then the remarks."""
    covered = {
        (kind, one.path[:length])
        for one in (*rows, *REMARKS)
        for kind in ([one.kind] if one.kind else PLAN_TYPES)
        for length in range(1, len(one.path) + 1)
        if not one.owner
    }
    covered.add((CAMPAIGN, ("setup_days",)))  # a campaign has no setups
    rest = [
        one
        for kind, plan in PLAN_TYPES.items()
        for one in declared(role, kind, plan)
        if (kind, one.path) not in covered
    ]
    own = [one for one in rows if not one.owner]
    return (*own, *rest, *REMARKS, *(one for one in rows if one.owner))


PLAN_COLUMNS = {
    "vessels": _completed("vessels", _VESSELS),
    "wells": _completed("wells", _WELLS),
    "activities": _completed("activities", _ACTIVITIES),
    **dict.fromkeys(("schedule", "baseline"), _completed("schedule", _SCHEDULE)),
    "outages": _completed("outages", _OUTAGES),
    "travel": _TRAVEL,
    RANGES: (*_DURATION_RANGES, *REMARKS),
    "relationships": (*_RELATIONSHIPS, *REMARKS),
    "rules": _completed("rules", _RULES),
}
