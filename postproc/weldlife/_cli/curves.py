"""weldlife weibull, fit, curve and allowable"""

import typer

from . import allowable, curve, fit


def register(app: typer.Typer) -> None:
    app.command("weibull")(fit.weibull)
    app.command("fit")(fit.fit)
    app.command("curve")(curve.curve)
    app.command("allowable")(allowable.allowable)
