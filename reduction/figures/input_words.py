"""What an analysis's input is called on an axis, from the words of its key."""

import re
from functools import reduce

from config.language import tr, tr_as
from config.model.inputs import Input
from config.units import quantities

_SHOWN = {
    "air": tr_as("input", "air"),
    "ambient": tr_as("input", "ambient"),
    "angle": tr_as("input", "angle"),
    "area": tr_as("input", "area"),
    "body": tr_as("input", "body"),
    "coil": tr_as("input", "coil"),
    "cold": tr_as("input", "cold"),
    "collar": tr_as("input", "collar"),
    "compressor": tr_as("input", "compressor"),
    "conductance": tr_as("input", "conductance"),
    "conductivity": tr_as("input", "conductivity"),
    "coolant": tr_as("input", "coolant"),
    "current": tr_as("input", "current"),
    "diameter": tr_as("input", "diameter"),
    "discharge": tr_as("input", "discharge"),
    "drop": tr_as("input", "drop"),
    "duct": tr_as("input", "duct"),
    "efficiency": tr_as("input", "efficiency"),
    "emissivity": tr_as("input", "emissivity"),
    "expander": tr_as("input", "expander"),
    "face": tr_as("input", "face"),
    "fin": tr_as("input", "fin"),
    "fins": tr_as("input", "fins"),
    "flow": tr_as("input", "flow"),
    "flux": tr_as("input", "flux"),
    "generator": tr_as("input", "generator"),
    "geometry": tr_as("input", "geometry"),
    "heat": tr_as("input", "heat"),
    "heater": tr_as("input", "heater"),
    "heating": tr_as("input", "heating"),
    "height": tr_as("input", "height"),
    "hot": tr_as("input", "hot"),
    "humidity": tr_as("input", "humidity"),
    "inlet": tr_as("input", "inlet"),
    "inner": tr_as("input", "inner"),
    "length": tr_as("input", "length"),
    "liquid": tr_as("input", "liquid"),
    "longitudinal": tr_as("input", "longitudinal"),
    "loss": tr_as("input", "loss"),
    "mass": tr_as("input", "mass"),
    "motor": tr_as("input", "motor"),
    "outer": tr_as("input", "outer"),
    "outlet": tr_as("input", "outlet"),
    "pitch": tr_as("input", "pitch"),
    "position": tr_as("input", "position"),
    "power": tr_as("input", "power"),
    "preheater": tr_as("input", "preheater"),
    "pressure": tr_as("input", "pressure"),
    "pump": tr_as("input", "pump"),
    "quality": tr_as("input", "quality"),
    "reading": tr_as("input", "reading"),
    "saturation": tr_as("input", "saturation"),
    "shell": tr_as("input", "shell"),
    "source": tr_as("input", "source"),
    "speed": tr_as("input", "speed"),
    "stations": tr_as("input", "stations"),
    "suction": tr_as("input", "suction"),
    "surface": tr_as("input", "surface"),
    "temperature": tr_as("input", "temperature"),
    "thickness": tr_as("input", "thickness"),
    "transverse": tr_as("input", "transverse"),
    "tube": tr_as("input", "tube"),
    "voltage": tr_as("input", "voltage"),
    "volume": tr_as("input", "volume"),
    "wall": tr_as("input", "wall"),
    "wave": tr_as("input", "wave"),
    "width": tr_as("input", "width"),
}


def words_of(key: str) -> list[str]:
    """Those of a key such as `hx.hot.inlet`, after its analysis's name."""
    return [word for word in re.split(r"[._]", key.partition(".")[2]) if not word.isdigit()]


def label_of_input(key: str, wanted: Input) -> str:
    """Such as "Hot inlet temperature". Each word qualifies those after it, which some languages put first."""
    words = [word for word in words_of(key) if word != "stream"]
    if wanted.quantity is quantities.TEMPERATURE and "temperature" not in words:
        words.append("temperature")
    shown = [_SHOWN.get(word, word) for word in words] or [""]
    return reduce(lambda first, then: tr("{qualifier} {noun}", qualifier=first, noun=then), shown).capitalize()
