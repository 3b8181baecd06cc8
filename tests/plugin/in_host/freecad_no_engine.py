"""Run by freecadcmd with a plugin whose engine is gone."""

import json
import sys
from pathlib import Path

sys.path.append(str(Path(__file__).parent))
from freecad_model import t_joint

from freecad import weldlife  # isort: skip

try:
    weldlife.Setup(t_joint().Analysis).run()
except weldlife.WeldlifeError as error:
    Path("found.json").write_text(json.dumps({"finished": True, "message": str(error)}))
