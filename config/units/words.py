"""Units written out as words or shortened by habit, in the languages that sketches and lab sheets are written in."""

import re

# Each usual symbol, with the words for it in lower case.
_WORDS = {
    "degC": "centigrade centigrados centígrados цельсия",
    "s": "det detik dtk seg segundo segundos sek sekunde sekunden seconde secondes сек 秒",
    "ms": "msec millis millisecond milliseconds milidetik",
    "min": "menit mnt minuto minutos minuten phút мин 分钟",
    "h": "jam hora horas heure heures stunde stunden giờ ч час 小时",
    "L": "lt ltrs lts litro litros litri lít л",
    "mL": "mililiter milliliter milliliters millilitre millilitres mililitros мл",
    "g": "gr grs gm gms grm gram grams gramm gramme grammes gramo gramos grama gramas",
    "kg": "kgs kilo kilos kilogram kilograms kilogramos кг",
    "m": "meter meters metre metres metro metros",
    "cm": "centimeter centimeters centimetre centimetres sentimeter",
    "V": "volt volts voltio voltios vrms",
    "mV": "millivolt millivolts milivolt",
    "A": "amp amps amper ampere amperes ampère amperio amperios arms",
    "mA": "milliamp milliamps miliampere milliampere",
    "W": "watt watts vatios вт",
    "kW": "kilowatt kilowatts квт",
    "Hz": "hertz гц",
    "Pa": "pascal pascals",
    "N": "newton newtons",
    "kPa": "кпа",
    "MPa": "мпа",
    "bar": "bars бар",
    "%": "persen prozent pct rh",
}
_SYMBOLS = {word: symbol for symbol, words in _WORDS.items() for word in words.split()}
# Russian symbols, in which letter case matters.
_RUSSIAN = {
    "В": "V",
    "мВ": "mV",
    "мА": "mA",
    "мВт": "mW",
    "Ом": "ohm",
    "кОм": "kohm",
    "Па": "Pa",
    "мПа": "mPa",
    "гПа": "hPa",
    "мбар": "mbar",
    "атм": "atm",
    "Дж": "J",
    "кДж": "kJ",
    "К": "K",
    "м": "m",
    "см": "cm",
    "мм": "mm",
    "мс": "ms",
}
_OFTEN_MISSPELT = {"degC": re.compile(r"[cs]el[cs]\w{2,4}"), "degF": re.compile(r"fa[hr]{1,2}en\w{3,5}")}


def symbol_for(word: str) -> str:
    """The usual symbol that a word such as "jam" or "Volt" stands for, or else the word itself."""
    folded = word.casefold()
    for symbol, spellings in _OFTEN_MISSPELT.items():
        if spellings.fullmatch(folded):
            return symbol
    return _RUSSIAN.get(word) or _SYMBOLS.get(folded, word)
