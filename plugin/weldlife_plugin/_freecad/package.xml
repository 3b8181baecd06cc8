<?xml version="1.0" encoding="UTF-8" standalone="no" ?>
<package format="1" xmlns="https://wiki.freecad.org/Package_Metadata">
  <name>weldlife</name>
  <description>Weld fatigue life of FEM shell models</description>
  <version>@VERSION@</version>
  <maintainer email="">weldlife</maintainer>
  <license>GPL-3.0-or-later</license>
  <icon>weldlife_plugin/_freecad/weldlife.svg</icon>
  <content>
    <workbench>
      <classname>WeldlifeWorkbench</classname>
      <subdirectory>./</subdirectory>
    </workbench>
  </content>
</package>
