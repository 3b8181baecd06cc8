"""The panel's pages for welds and loads."""

from __future__ import annotations

from functools import partial
from typing import Any

import FreeCADGui

from .._engine import WeldlifeError
from . import qt, work
from .job_pages import rename_channel
from .loads import Load, loads_of


class WeldsPage(qt.Page):
    found: list[dict[str, Any]] | None = None

    def parts(self) -> list[Any]:
        picking = [
            qt.label(
                "Or pick a toe: select its edges in the 3D view, with the face on the plate's "
                "side. Without a face, every face at the edges is assessed."
            ),
            qt.button("Add the selection as a toe", self.add_toe),
        ]
        if self.setup.toes:
            return [*self._picked(), *picking[1:]]
        self._mark_found()
        find = qt.button("Find the welds", self.find_welds)
        if self.found is None:
            return [
                qt.label("Every line on which sheets meet is assessed as a weld."),
                find,
                *picking,
            ]
        rows = [(w["name"], w.get("reason", w["kind"]), f"{w['length']:.4g}") for w in self.found]
        self.table = qt.listing(["Weld", "Joint", "Length (mm)"], rows)
        for number, weld in enumerate(self.found):
            state = qt.Qt.Checked if self._is_assessed(weld) else qt.Qt.Unchecked
            self.table.topLevelItem(number).setCheckState(0, state)
        self.table.resizeColumnToContents(0)
        self.table.itemChanged.connect(lambda *_: self._ticked())
        text = "The ticked lines are assessed."
        if not self.found:
            text = (
                "No sheets meet in this mesh. Join the faces with Part > Split > Boolean "
                "fragments, and mesh that."
            )
        return [qt.label(text), self.table, find, *picking]

    def find_welds(self) -> None:
        self.panel.start(work.find_welds(self.setup), self._list)

    def _list(self, welds: list[dict[str, Any]]) -> None:
        self.found = welds
        self.refresh()

    def _rule(self, weld: dict[str, Any]) -> dict[str, Any] | None:
        rules = self.setup.job.get("weld", [])
        return next(
            (r for r in rules if r.get("at", r["name"]) in (weld["at"], weld["name"])), None
        )

    def _is_assessed(self, weld: dict[str, Any]) -> bool:
        rule = self._rule(weld)
        return not rule.get("drop") if rule else "reason" not in weld

    def _ticked(self) -> None:
        rules = []
        for number, weld in enumerate(self.found or ()):
            wanted = self.table.topLevelItem(number).checkState(0) == qt.Qt.Checked
            rule = {"name": weld["name"], "at": weld["at"]} | (self._rule(weld) or {})
            qt.put(rule, "drop", None if wanted else True)
            if wanted == ("reason" in weld) or self._rule(weld):
                rules.append(rule)
        qt.put(self.setup.job, "weld", rules)
        self.panel.changed()
        self._mark_found()

    def _mark_found(self) -> None:
        welds = self.found or []
        labels = [(weld["at"], weld["name"]) for weld in welds]
        lines = [
            segment for weld in welds if self._is_assessed(weld) for segment in weld["segments"]
        ]
        self.panel.overlay.show(labels, lines)

    def _picked(self) -> list[Any]:
        rows, labels = [], []
        lines: list[Any] = []
        for toe in self.setup.toes:
            rows.append(
                [
                    toe["name"],
                    *(", ".join(n for _, n in toe[key]) or "all" for key in ("edges", "faces")),
                ]
            )
            for number, (owner, name) in enumerate(toe["edges"]):
                try:
                    points = (
                        self.setup.document.getObject(owner).Shape.getElement(name).discretize(25)
                    )
                except Exception:  # the shape has changed, which a run will say
                    continue
                lines += zip(points, points[1:])  # noqa: B905, RUF007
                labels += [(tuple(points[12]), toe["name"])] * (number == 0)
        self.panel.overlay.show(labels, lines)
        self.table = qt.listing(["Toe", "Edges", "Faces"], rows)
        text = "Only these toes are assessed. Remove them all to use the welds that are found."
        return [qt.label(text), self.table, qt.button("Remove", self._remove)]

    def add_toe(self) -> None:
        selection = FreeCADGui.Selection.getSelectionEx(self.setup.document.Name)
        picks = [[each.ObjectName, name] for each in selection for name in each.SubElementNames]
        edges, faces = ([p for p in picks if p[1].startswith(kind)] for kind in ("Edge", "Face"))
        if not edges:
            self.panel.fail(
                WeldlifeError("Select edges in the 3D view first. Ctrl adds to a selection.")
            )
            return
        names = {toe["name"] for toe in self.setup.toes}
        name = next(f"T{n}" for n in range(1, len(names) + 2) if f"T{n}" not in names)
        self.setup.toes.append({"name": name, "edges": edges, "faces": faces})
        FreeCADGui.Selection.clearSelection()
        self.panel.changed()
        self.refresh()

    def _remove(self) -> None:
        del self.setup.toes[self.table.indexOfTopLevelItem(self.table.currentItem())]
        self.panel.changed()
        self.refresh()


class LoadsPage(qt.Page):
    def parts(self) -> list[Any]:
        self.panel.overlay.show()
        rows = []
        for load in loads_of(self.setup.analysis):
            name = qt.QtWidgets.QLineEdit(self.setup.channel_of(load))
            name.setPlaceholderText("left out")
            name.editingFinished.connect(partial(self._assign, load, name))
            rows.append((load.label, f"{load.value:g} {load.unit or '(a factor)'}", name))
        if not rows:
            return [
                qt.label(
                    "The analysis has no load. Add a force or a pressure in the FEM workbench."
                )
            ]
        text = (
            "A channel is a load that varies on its own. It is positive in the direction that "
            "the analysis applies. Loads in one channel vary together, and its value is the first "
            "one's."
        )
        return [qt.grid(["Load", "Applies", "Channel"], rows), qt.label(text)]

    def _assign(self, load: Load, widget: Any) -> None:
        old, new, before = (
            self.setup.channel_of(load),
            widget.text().strip(),
            self.setup.loads_by_channel(),
        )
        if new != old:
            self.setup.channels[load.name] = new
            if old not in self.setup.loads_by_channel():
                for event in self.setup.job.get("event", []):
                    rename_channel(event, old, None if new in before else new)
            self.panel.changed()
