"""The engine's side of the FreeCAD and ParaView plugins."""
