"""Repeats the typical floor of `storeys` on each level."""

from collections.abc import Iterator

from fecreep.core.errors import ModelError, placed, refuse
from fecreep.model.expansion.items import MOST_ITEMS, Item, Items, Phase, too_many
from fecreep.model.expansion.merging import merged, ordinary_tables, with_names
from fecreep.model.expansion.names import Absent, Names, named_items, on_level
from fecreep.model.expansion.plan import Pieces, Plan, piece_name
from fecreep.model.model import Model
from fecreep.model.sequence import KINDS
from fecreep.model.storeys.levels import Repeated
from fecreep.model.storeys.schedule import Keys, Schedule, rounded, standing_levels, variants
from fecreep.model.storeys.tables import Storeys

_DRAWN = {"columns": "members", "walls": "shells", "slabs": "shells", "beams": "members"}
# Each may name those before it.
_OTHERS = ("hinges", "supports", "links", "rigid", "tendons", "loads", "cuts", "strips", "masses", "probes")


class StoreyExpansion:
    def __init__(self, model: Model, storeys: Storeys, items: Items) -> None:
        self._model = model
        self._storeys = storeys
        self._items = items
        self._schedule = schedule = Schedule(storeys)
        self._names = Names(model, storeys, schedule)
        self._plan = Plan(self._names, schedule)
        self._staged: dict[str, Item] = {}
        for level in range(1, schedule.count + 1):
            items.when(schedule.struck[level], Phase.BUILD, f"storey {level}")

    def model(self) -> Model:
        for kinds in (("columns", "walls", "slabs"), ("beams",), *((kind,) for kind in _OTHERS)):
            # A fault in one kind would show again in those that name it.
            refuse([fault for kind in kinds for fault in self._repeat_all(kind)])
            if kinds == ("beams",):
                self._plan.join_beams([item.keys for item in self._staged.values() if ".beams." in item.place])
                self._add_props()
        tables = with_names(ordinary_tables(self._model, "storeys"), lambda keys: self._names.resolved(keys, None))
        return merged(self._model, tables, self._names.nodes, self._items, self._keep_castings)

    def _add_props(self) -> None:
        if self._storeys.props:
            from fecreep.model.expansion.props import add_props  # Shapely is slow to import

            add_props(self._model, self._storeys.props, self._schedule, self._names, self._items)

    def _repeat_all(self, kind: str) -> Iterator[str]:
        for name, table in getattr(self._storeys, kind).items():
            try:
                self._repeat(kind, name, table)
            except ModelError as error:
                yield str(error)
                if "would have more than" in str(error):
                    return

    def _repeat(self, kind: str, name: str, table: Repeated) -> None:
        """On the levels that it gives, or else on all that have what it names."""
        place = f"storeys.{kind}.{name}"
        if "@" in name or ":" in name:
            raise ModelError(f"{place}: '@' and ':' mark levels and blocks. Give it a name without them.")
        count = self._schedule.count
        levels = standing_levels(table, place, count, lowest=int(kind in ("columns", "walls")))
        absent = []
        for level, (keys, exceptions) in variants(table, place, levels, count).items():
            keys = {**keys, "case": keys.get("case", name)} if kind == "loads" else keys
            variable = kind == "loads" and self._model._is_variable(keys["case"])
            for key in ("age", "until") if variable else ():
                if key in keys:
                    cause = f"the load is in the variable case '{keys['case']}', which belongs to no stage"
                    raise ModelError(f"{place}.{key}: {cause}. Remove it, and give the case a 'start' or an 'end'.")
            try:
                pieces = self._pieces(kind, name, self._timed(keys, kind, level), level)
            except ValueError as error:
                absent.append(error)
                if isinstance(error, Absent) and not table.levels and len(absent) < len(levels):
                    continue
                with placed(exceptions.get(str(error).partition(":")[0].partition("[")[0], place), keyed=True):
                    raise
            if level == levels[0] and not table.by_level and len(pieces) * len(levels) > MOST_ITEMS:
                raise ModelError(too_many(place))
            for label, own in pieces.items():
                piece = piece_name(name, label)
                item = Item(_DRAWN.get(kind, kind), on_level(piece, level), own, place, level, exceptions)
                self._items.add(item)
                self._names.add_item(item.kind, name, piece, level)
                if item.kind in KINDS and not variable:
                    self._stage(item, keys.get("age"), keys.get("until"))

    def _timed(self, keys: Keys, kind: str, level: int) -> Keys:
        """The times of a floor count from its casting."""
        cast = self._schedule.cast[level]
        timed = {key: value for key, value in keys.items() if key not in ("age", "until")}
        if kind in _DRAWN or "creep" in keys:
            timed["cast"] = rounded(cast + keys.get("cast", 0))
        if "history" in keys:
            timed["history"] = [[rounded(cast + time), factor] for time, factor in keys["history"]]
        return timed

    def _pieces(self, kind: str, name: str, keys: Keys, level: int) -> Pieces:
        if kind in _DRAWN:
            return getattr(self._plan, kind)(name, keys, level)
        if keys.get("type") == "self-weight" and "on" not in keys:
            drawn = [each for key in _DRAWN for each in getattr(self._storeys, key)]
            keys = keys | {"on": drawn}
        if "member" in keys:  # a hinge or a probe on each piece
            members = self._names.resolved({"members": [keys["member"]]}, level)["members"]
            if len(members) > 1:
                labels = {
                    each.partition("@")[0].removeprefix(keys["member"].partition("@")[0] + "."): each
                    for each in members
                }
                return {label: self._names.resolved(keys | {"member": each}, level) for label, each in labels.items()}
        return {"": self._names.resolved(keys, level)}

    def _stage(self, item: Item, age: float | None, until: float | None) -> None:
        """Without an age it comes with its storey, or with the last of the items that it names."""
        cast = self._schedule.cast[item.level]
        if age is not None:
            item.added = self._items.when(cast + age, Phase.BUILD, item.name)
        else:
            owners = (name if name in self._staged else name.rpartition(".")[0] for name in named_items(item.keys))
            item.needs = [name for name in owners if name in self._staged]
            times = [added for name in item.needs if (added := self._staged[name].added)]
            item.added = max(
                times + [(self._schedule.struck[item.level], Phase.BUILD)] * (item.level > 0), default=None
            )
        if until is not None:
            item.removed = self._items.when(cast + until, Phase.BUILD, f"remove {item.name}")
        self._staged[item.name] = item

    def _keep_castings(self, tables: Keys) -> None:
        """The table of shortening needs the state in which each floor is cast."""
        analysis = tables["analysis"]
        staged = {stage["time"] for stage in tables["stages"]}
        casts = {time for time in self._schedule.cast if min(staged, default=time) < time <= analysis["end"]}
        if casts - staged and self._model._has_cases():
            analysis.setdefault("case_times", analysis.get("times", []))
        if casts - staged:
            analysis["times"] = sorted({*analysis.get("times", ()), *(casts - staged)})
