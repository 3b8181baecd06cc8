"""The task panel. Work goes on in other processes, and a timer looks at it."""

from __future__ import annotations

import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import FreeCAD
import FreeCADGui

from .._engine import Cancelled, Process, WeldlifeError
from . import qt, work
from .job_pages import CriteriaPage, EventsPage, channel_tables, rename_channel
from .loads import fingerprint, loads_of
from .model_pages import LoadsPage, WeldsPage
from .result import Result
from .results_page import ResultsPage
from .stored import Stored
from .views import ICON, Overlay, give_views, show_result


def open_panel(analysis: Any) -> None:
    try:
        if FreeCADGui.Control.activeDialog():
            raise WeldlifeError("Close the open task first.")
        if analysis is None:
            raise WeldlifeError(
                "Make or select a FEM analysis first, with its mesh, supports and loads."
            )
        Panel.current = Panel(analysis)
    except WeldlifeError as error:
        box = qt.QtWidgets.QMessageBox(FreeCADGui.getMainWindow())
        box.setWindowTitle("Weld fatigue")
        box.setTextFormat(qt.Qt.PlainText)
        box.setText(str(error))
        box.open()
        return
    FreeCADGui.Control.showDialog(Panel.current)
    _widen_dock(Panel.current)


def _widen_dock(panel: Panel) -> None:
    """At FreeCAD's first start, the dock is too narrow for the tabs."""
    dock, width = panel.form, panel.tabs.tabBar().sizeHint().width() + 100
    while dock is not None and not isinstance(dock, qt.QtWidgets.QDockWidget):
        dock = dock.parentWidget()
    if dock is not None and dock.width() < width:
        FreeCADGui.getMainWindow().resizeDocks([dock], [width], qt.Qt.Horizontal)


class Panel:
    """Every change goes straight into the document."""

    current: Panel | None = None

    def __init__(self, analysis: Any) -> None:
        self.setup = Stored(analysis)
        give_views(analysis.Document)
        result = Result.of(analysis)
        self.overlay = Overlay(analysis.Document)
        self._work: work.Work | None = None
        self._process: Process | None = None
        self._timer = qt.QtCore.QTimer()
        self._timer.timeout.connect(self._look)
        self.pages = {
            "Welds": WeldsPage(self),
            "Loads": LoadsPage(self),
            "Events": EventsPage(self),
            "Criteria": CriteriaPage(self),
            "Results": ResultsPage(self),
        }
        self._complete_setup()
        self._lay_out()
        self.tabs.setCurrentIndex(len(self.pages) - 1 if result else 0)
        self.tabs.currentChanged.connect(lambda _: self._show_page())
        self._show_page()
        FreeCAD.addDocumentObserver(self)
        qt.QtWidgets.QApplication.instance().aboutToQuit.connect(self._stop)
        if not result and not self.setup.toes:
            self.pages["Welds"].find_welds()

    def _complete_setup(self) -> None:
        setup = self.setup
        setup.channels = {load.name: setup.channel_of(load) for load in loads_of(setup.analysis)}
        channels = setup.loads_by_channel()
        for event in setup.job.get("event", []):
            named = set(event.get("unloaded", ())).union(*channel_tables(event))
            for gone in named - channels.keys():
                rename_channel(event, gone, None)
        for page in (self.pages["Events"], self.pages["Criteria"]):
            if not page.tables:
                page.append()
        setup.save()

    def _lay_out(self) -> None:
        self.form, self.tabs = qt.QtWidgets.QWidget(), qt.QtWidgets.QTabWidget()
        self.form.setWindowTitle("Weld fatigue")
        self.form.setWindowIcon(qt.QtGui.QIcon(ICON))
        for title, page in self.pages.items():
            self.tabs.addTab(page, title)
        self.run_button = qt.button("Run", self.run)
        self.cancel_button = qt.button("Cancel", self.cancel)
        self.export_button = qt.button("Export job", self._ask_and_export)
        self.bar, self.message = qt.QtWidgets.QProgressBar(), qt.label()
        self.bar.setRange(0, 0)
        self.message.setTextInteractionFlags(qt.Qt.TextSelectableByMouse)
        # A long path would otherwise widen the panel.
        self.message.setMinimumWidth(1)
        layout = qt.QtWidgets.QVBoxLayout(self.form)
        layout.setContentsMargins(0, 0, 0, 0)
        buttons = qt.row(self.run_button, self.cancel_button, self.export_button)
        for widget in (buttons, self.bar, self.message, self.tabs):
            layout.addWidget(widget)
        self._set_busy(False)

    def _show_page(self) -> None:
        page, result = self.tabs.currentWidget(), Result.of(self.setup.analysis)
        if result and result.data["model"] != fingerprint(self.setup.analysis):
            result.mark_out_of_date()
        shown = result.object if result and page is self.pages["Results"] else None
        show_result(self.setup.analysis, shown)
        page.refresh()

    def changed(self) -> None:
        self.setup.save()
        if result := Result.of(self.setup.analysis):
            result.mark_out_of_date()

    def run(self) -> None:
        self.start(work.run(self.setup), self._ran)

    def _ran(self, result: Result) -> None:
        if not self.setup.document.FileName:
            self.say("Save the document and run again to keep the report beside it.")
        self.tabs.setCurrentWidget(self.pages["Results"])
        self._show_page()

    def _ask_and_export(self) -> None:
        start = str(self.setup.folder / "job.toml")
        name = qt.QtWidgets.QFileDialog.getSaveFileName(
            self.form, "Export job", start, "Jobs (*.toml)"
        )[0]
        if name:
            self.export(Path(name if name.endswith(".toml") else f"{name}.toml"))

    def export(self, path: Path) -> None:
        self.start(
            work.export_job(self.setup, path), lambda _: self.say(f"Wrote {path} and its decks.")
        )

    def start(self, steps: work.Work, then: Callable[[Any], None]) -> None:
        # This ends the editing of a field.
        self.run_button.setFocus()
        self._work, self._then, self._started = steps, then, time.monotonic()
        self._set_busy(True)
        self._timer.start(100)

    @property
    def is_busy(self) -> bool:
        return self._work is not None

    def _look(self) -> None:
        if self._work is None:
            return
        if self._process and not self._process.done:
            stage = "stopping" if self._process.cancelled else self._process.stage
            self.say(f"{time.monotonic() - self._started:.0f} s: {stage}")
            return
        # Saving the document lets other events in, and with them this timer.
        self._timer.stop()
        try:
            self._process = next(self._work)
            self._timer.start()
        except StopIteration as end:
            self._end()
            self._then(end.value)
        except Exception as error:
            self._end()
            self.fail(error)
            if not isinstance(error, WeldlifeError):
                raise

    def cancel(self) -> None:
        if self._process:
            self._process.cancel()
        elif self._timer.isActive():
            self._stop()
            self.say("Cancelled.")

    def _end(self) -> None:
        self._timer.stop()
        self._work = self._process = None
        self._set_busy(False)
        self.say("")

    def _stop(self) -> None:
        if self._process:
            self._process.stop()
        if self._work:
            self._work.close()
            self._end()

    def _set_busy(self, busy: bool) -> None:
        for widget in (self.tabs, self.run_button, self.export_button):
            widget.setEnabled(not busy)
        self.cancel_button.setEnabled(busy)
        self.bar.setVisible(busy)

    def say(self, text: str, style: str = "") -> None:
        self.message.setText(text)
        self.message.setStyleSheet(style)
        self.message.setVisible(bool(text))

    def fail(self, error: Exception) -> None:
        if isinstance(error, Cancelled):
            self.say(str(error))
            return
        self.say(str(error), "background: #fdeeed; color: #8c0f09; padding: 4px")
        FreeCAD.Console.PrintError(f"weldlife: {error}\n")

    def getStandardButtons(self) -> Any:
        close = qt.QtWidgets.QDialogButtonBox.Close
        # Qt 6 has enumerations that are no integers.
        return int(getattr(close, "value", close))

    def reject(self) -> bool:
        self._stop()
        self.overlay.remove()
        FreeCAD.removeDocumentObserver(self)
        qt.QtWidgets.QApplication.instance().aboutToQuit.disconnect(self._stop)
        Panel.current = None
        FreeCADGui.Control.closeDialog()
        return True

    def slotDeletedDocument(self, document: Any) -> None:
        if document is self.setup.document:
            self.reject()

    def slotDeletedObject(self, deleted: Any) -> None:
        if deleted is self.setup.object or deleted is self.setup.analysis:
            self.reject()
