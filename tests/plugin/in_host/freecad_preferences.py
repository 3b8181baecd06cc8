"""FreeCAD's Start page refuses to run as root, and ends the program."""

import json
from pathlib import Path

import FreeCAD

general = FreeCAD.ParamGet("User parameter:BaseApp/Preferences/General")
general.SetString("AutoloadModule", "FemWorkbench")
FreeCAD.saveParameter()
Path("found.json").write_text(json.dumps({"finished": True}))
