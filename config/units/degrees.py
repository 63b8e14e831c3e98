"""The many ways in which a degree sign reaches us: look-alikes, typists' stand-ins, and the wrong code page."""

import re

_LOOK_ALIKES = "°º˚⁰ᵒ∘◦○〬ﾟ゜\u309a\u030a"
# What °, in UTF-8, GBK, DOS, Mac or Japanese text, turns into when read in another code page or not at all.
_MISREAD = "Ã‚Â°|[ÂВ][°º]|ï¿½|¡ã|¡Æ|[ø¡ßｰ░]|\ufffd+"
_MARKUP = r"&deg;|&#176;|\$?\^\{?\\circ\}?\$?|\\deg"
_TYPED = r"['’‘`´?]|(?<![\w)²³])[*^]o?|(?<=[(\[])0(?=.[)\]])"  # as in 'C, *C and (0C)
_SCALES = {"С": "C", "с": "C", "Ｃ": "C", "Ｆ": "F"}  # Cyrillic and full-width letters
_SIGN_AND_SCALE = re.compile(rf"(?:(?:{_MISREAD}|{_MARKUP}|[{_LOOK_ALIKES}]) ?|{_TYPED})([CFKСсＣＦ])(?![^\W\d_])")
_SCALE_AND_SIGN = re.compile(r"(?<![^\W\d])([CF])[°º˚](?!\w)")
_RUSSIAN_CELSIUS = re.compile(r"(?i)\bград(?:ус\w*)?\.? ?(?:цел\w*\.?|[СC]\b)")  # alone, it may be an angle
_WHOLE = {"℃": "°C", "℉": "°F", "¡æ": "°C", "â„ƒ": "°C", "摄氏度": "°C", "华氏度": "°F", "度C": "°C"}


def with_degree_signs(text: str) -> str:
    """The text with each spelling of °C, °F or °K made that one."""
    for written, usual in _WHOLE.items():
        text = text.replace(written, usual)
    text = _RUSSIAN_CELSIUS.sub("°C", text)
    text = _SIGN_AND_SCALE.sub(lambda found: "°" + _SCALES.get(found[1], found[1]), text)
    return _SCALE_AND_SIGN.sub(r"°\1", text)
