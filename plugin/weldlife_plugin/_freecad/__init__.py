"""The FreeCAD workbench, for 0.20 and 1.x."""
