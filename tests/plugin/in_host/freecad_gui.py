"""Run by FreeCAD's GUI in a test's folder. It works the panel's widgets as a user would."""

import json
import os
import sys
import time
import traceback
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import FreeCAD
import FreeCADGui

sys.path.append(str(Path(__file__).parent))
from freecad_model import WIDTH, edge_at, t_joint

from weldlife_plugin._freecad.panel import Panel
from weldlife_plugin._freecad.qt import Qt, QtCore, QtWidgets

found, here, window = {}, Path.cwd(), FreeCADGui.getMainWindow()


def picture(name):
    for title in ("Python console", "Report view"):
        window.findChild(QtWidgets.QDockWidget, title).hide()
    yield
    window.screen().grabWindow(window.winId()).save(str(here / f"{name}.png"))


def widget(panel, name):
    visible = [w for w in panel.form.findChildren(QtWidgets.QWidget, name) if w.isVisible()]
    return visible[0]


def type_in(line, text):
    line = line.findChild(QtWidgets.QLineEdit) or line
    line.setText(text)
    line.textEdited.emit(text)
    line.editingFinished.emit()


def press(panel, text):
    buttons = panel.form.findChildren(QtWidgets.QPushButton)
    next(each for each in buttons if each.text() == text and each.isVisible()).click()


def rows(table):
    items = map(table.topLevelItem, range(table.topLevelItemCount()))
    return [[item.text(i) for i in range(table.columnCount())] for item in items]


def go_to(panel, page):
    panel.tabs.setCurrentWidget(panel.pages[page])
    yield


def until_idle(panel, seen=None):
    while panel.is_busy:
        if seen is not None:
            seen.append((time.monotonic(), panel.message.text()))
        yield
    yield


def session():
    window.showNormal()
    window.setGeometry(0, 0, 1400, 860)
    document = t_joint()
    document.saveAs(str(here / "joint.FCStd"))
    view = FreeCADGui.ActiveDocument.ActiveView
    view.setAnimationEnabled(False)
    view.viewIsometric()
    view.fitAll()
    FreeCADGui.activateWorkbench("WeldlifeWorkbench")
    FreeCADGui.runCommand("Weldlife_Assess")
    panel = Panel.current
    yield from until_idle(panel)
    found["welds"] = rows(panel.pages["Welds"].table)
    yield from picture("welds")

    panel.pages["Welds"].table.topLevelItem(0).setCheckState(0, Qt.Unchecked)
    found["dropped"] = json.loads(document.WeldFatigue.WeldlifeSettings)["job"]["weld"]
    panel.pages["Welds"].table.topLevelItem(0).setCheckState(0, Qt.Checked)
    FreeCADGui.Selection.addSelection(
        document.Joint, edge_at(document.Joint.Shape, 0, WIDTH / 2, 0)
    )
    press(panel, "Add the selection as a toe")
    yield
    found["toes"] = rows(panel.pages["Welds"].table)
    yield from picture("toes")
    press(panel, "Remove")

    yield from go_to(panel, "Loads")
    type_in(widget(panel, "Channel 1"), "pull")
    yield from picture("loads")
    yield from go_to(panel, "Events")
    widget(panel, "Loads").setCurrentIndex(1)
    yield
    for name, text in (("Name", "road"), ("Repeats", "1000"), ("File", "road.csv")):
        type_in(widget(panel, name), text)
    press(panel, "Run")
    yield from until_idle(panel)
    found["bad_job"] = panel.message.text()
    panel.say("")
    type_in(widget(panel, "Column 2"), "Fz")
    yield from picture("events")
    yield from go_to(panel, "Criteria")
    press(panel, "Add")
    yield
    widget(panel, "Criterion").setCurrentIndex(1)
    yield from picture("criteria")

    press(panel, "Run")
    while "starting" not in panel.message.text() and panel.is_busy:
        yield
    press(panel, "Cancel")
    yield from until_idle(panel)
    found["cancelled"] = [panel.message.text(), hasattr(document, "WeldLife")]

    press(panel, "Run")
    yield from until_idle(panel, seen := [])
    found["progress"] = [text for _, text in seen]
    page = panel.pages["Results"]
    found["places"] = {document.WeldLife.Field: rows(page.table)}
    yield from picture("results")
    page.table.itemClicked.emit(page.table.topLevelItem(0), 0)
    found["clicked"] = {
        "centre": list(view.getPointOnScreen(*document_point(page))),
        "size": view.getSize(),
    }
    document.WeldLife.Field = "volvo: life, 50% survival"
    page.refresh()
    found["places"][document.WeldLife.Field] = rows(page.table)
    panel.export(here / "exported" / "job.toml")
    yield from until_idle(panel)
    panel.reject()
    document.save()
    FreeCAD.closeDocument(document.Name)
    yield

    document = FreeCAD.openDocument(str(here / "joint.FCStd"))
    yield
    document.WeldFatigue.ViewObject.Proxy.doubleClicked(document.WeldFatigue.ViewObject)
    yield
    panel = Panel.current
    found["reopened"] = rows(panel.pages["Results"].table)
    found["labels"] = [document.WeldLife.Label]
    yield from picture("reopened")
    document.Thickness.Thickness = 5
    yield from go_to(panel, "Loads")
    found["labels"].append(document.WeldLife.Label)
    press(panel, "Run")
    yield
    FreeCAD.closeDocument(document.Name)
    yield
    found["closed_with_document"] = Panel.current is None and not panel.is_busy

    # Without its views, a document is as freecadcmd saves it.
    with ZipFile(here / "joint.FCStd") as old, ZipFile(here / "headless.FCStd", "w") as new:
        for name in old.namelist():
            if name == "GuiDocument.xml":
                break
            new.writestr(name, old.read(name), ZIP_DEFLATED)
    document = FreeCAD.openDocument(str(here / "headless.FCStd"))
    yield
    FreeCADGui.runCommand("Weldlife_Assess")
    view = document.WeldLife.ViewObject
    found["headless_view"] = [view.DisplayMode, view.Visibility, view.Proxy.root.getNumChildren()]
    found["finished"] = True


def document_point(page):
    return [page.places[0][0][axis] for axis in "xyz"]


def step(steps):
    try:
        next(steps)
        QtCore.QTimer.singleShot(300, lambda: step(steps))
    except BaseException:
        if "finished" not in found:
            found["exception"] = traceback.format_exc()
        (here / "found.json").write_text(json.dumps(found))
        os._exit(0)


QtCore.QTimer.singleShot(1000, lambda: step(session()))
