"""life.png: a row of views for each assessment. Lengths on the page are in pixels."""

from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

from .scene import SAFE_FACTOR, Contour, LifeScene, legend_limits
from .studio import GREY, Colours, Studio, colours, font, paint, shape, smoothed

# Views are rendered larger than they are shown, which smooths their edges.
_RENDERED = (900, 640)
_WIDTH, _HEIGHT = 640, 455
_GAP, _HEAD, _BAR, _FOOT = 12, 72, 130, 34
_SHEET = "#d3d6da"
# Short life is red. The dark ends of the rainbow would hide the shading.
_RAINBOW = colours(
    "#b91c02", "#e5470b", "#fc8725", "#f5c53a", "#c8ef34", "#84ff51", "#2ff19b", "#1dcfdb",
    "#4196ff", "#4559cb",
)  # fmt: skip


def _colours(count: int) -> Colours:
    places, known = np.linspace(0, 1, count), np.linspace(0, 1, len(_RAINBOW))
    return np.array([np.interp(places, known, own) for own in _RAINBOW.T], dtype=np.uint8).T


def draw_life(target: Path, scene: LifeScene) -> None:
    studio = Studio(_RENDERED)
    studio.set_up(scene)
    sheet = studio.add(smoothed(studio.body), _SHEET, (0.45, 0.6))
    # Contours on the sheets lie in this surface, and must win against it.
    sheet.GetMapper().SetRelativeCoincidentTopologyPolygonOffsetParameters(1, 4)
    columns, row = max(len(each.panels) for each in scene.contours) + 1, _HEAD + _HEIGHT + _GAP
    size = columns * (_WIDTH + _GAP) + _GAP + _BAR, row * len(scene.contours) + _FOOT
    page = Image.new("RGB", size, "white")
    for number, contour in enumerate(scene.contours):
        _draw_row(studio, contour, page, number * row + _HEAD)
    note = "The ring marks the worst point. Grey is not assessed. Lengths in mm."
    ImageDraw.Draw(page).text((page.width / 2, page.height - _GAP), note, GREY, font(17), "ms")
    page.save(target, "png", dpi=(150, 150), compress_level=1)


def _draw_row(studio: Studio, contour: Contour, page: Image.Image, top: int) -> None:
    used = np.unique(contour.triangles)
    values = np.array([each[used] for each in contour.panels.values()])
    low, high = legend_limits(values, contour.is_safety)
    coloured = shape(contour.points, contour.triangles)
    actor = studio.add_painted(coloured, _colours(256), (low, high), _SHEET, 0.55)
    view = studio.best_view(contour.worst, contour.normal)
    shots = [(caption, each, None) for caption, each in contour.panels.items()]
    caption, shortest, _ = shots[int(np.nanmin(values, axis=1).argmin())]
    close_up = [(f"{contour.place}; {caption.partition(':')[0]}", shortest, contour.worst)]
    pen, left = ImageDraw.Draw(page), page.width - _BAR - (len(shots) + 1) * (_WIDTH + _GAP)
    for caption, each, centre in shots + close_up:
        paint(coloured, each)
        image, to_pixels = studio.shoot(view, centre)
        worst = to_pixels(contour.worst)
        ImageDraw.Draw(image).ellipse([*(worst - 20), *(worst + 20)], outline="black", width=3)
        page.paste(image.resize((_WIDTH, _HEIGHT), Image.Resampling.HAMMING), (left, top))
        pen.text((left + _WIDTH / 2, top - 10), _cut(caption, 19, _WIDTH), "black", font(19), "ms")
        left += _WIDTH + _GAP
    studio.remove(actor)
    title = _cut(contour.title, 25, 0.85 * page.width)
    pen.text((_GAP, top - 42), title, "black", font(25, bold=True), "ls")
    if contour.is_safety:
        step = 0.5 if high <= 2 * SAFE_FACTOR else (high - low) / 5
        ticks = {at: f"{at:.3g}" for at in np.arange(low, high + step / 100, step)}
    else:
        ticks = {at: _power_label(int(at)) for at in np.arange(low, high + 1)}
    shares = {(at - low) / (high - low): text for at, text in ticks.items()}
    name = "safety factor" if contour.is_safety else "life in duty cycles"
    _draw_bar(page, left, top, shares, name)


def _draw_bar(page: Image.Image, left: int, top: int, ticks: dict[float, str], name: str) -> None:
    """`ticks` run from 0 at the bottom to 1 at the top. The tip stands for all that is higher."""
    pen, right, high, low = ImageDraw.Draw(page), left + 22, top + 36, top + _HEIGHT - 12
    scale = _colours(low - high)[::-1, None]
    page.paste(Image.fromarray(scale.repeat(right - left, axis=1)), (left, high))
    tip = [(left, high), ((left + right) / 2, high - 22), (right, high)]
    pen.polygon(tip, tuple(scale[0, 0].tolist()))
    pen.line([*tip, (right, low), (left, low), tip[0]], "black")
    for share, text in ticks.items():
        level = low + share * (high - low)
        pen.line([right, level, right + 6, level], "black", 2)
        pen.text((right + 11, level), text, "black", font(20), "lm")
    label = Image.new("L", (low - high, 26))
    ImageDraw.Draw(label).text((label.width / 2, 13), name, 255, font(20), "mm")
    page.paste("black", (page.width - 34, high), label.transpose(Image.Transpose.ROTATE_90))


def _cut(text: str, pixels: int, room: float) -> str:
    text = " ".join(text.split())
    while font(pixels).getlength(text) > room:
        text = text[:-4] + "..."
    return text


def _power_label(power: int) -> str:
    return "10" + str(power).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
