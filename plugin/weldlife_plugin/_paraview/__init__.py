"""The ParaView plugin. weldlife.xml declares it, as Debian's 5.11 loads no .py plugin."""
