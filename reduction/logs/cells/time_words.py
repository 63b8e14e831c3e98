"""The words for time in the languages that logs come in: months, weekdays, zones, units and headings.

English, Indonesian, German, Dutch, Spanish, Portuguese, French, Italian and Chinese are covered throughout, and some
other languages in part.
"""

import re
import unicodedata


def _by_word(groups: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, listed in groups.items() for word in listed.split()}


# How each month's names begin, without accents.
_MONTH_STEMS = (
    "jan ene gen янв 一月",
    "feb fev peb фев 二月",
    "mar mrz mrt maa maer мар 三月",
    "apr abr avr апр 四月",
    "may mei mai mag мая маи 五月",
    "jun juin giu июн 六月",
    "jul juil lug июл 七月",
    "aug agu agt ags ago aou ogo авг 八月",
    "sep set сен 九月",
    "oct okt out ott окт 十月",
    "nov nop ноя 十一月",
    "dec des dez dic dis дек 十二月",
)
_WEEKDAYS = (
    "(?:mon|tues|wednes|thurs|fri|satur|sun)day mon tues? wed thur?s? fri sat sun "
    "senin selasa rabu kamis jum'?at sabtu minggu ahad sen sel rab kam jum min "
    "(?:mon|diens|donners|frei|sams|sonn)tag mittwoch mo di mi do fr sa so "
    "(?:maan|dins|woens|donder|vrij|zater|zon)dag ma wo vr za zo "
    "lunes martes mi[eé]rcoles jueves viernes s[aá]bado domingo lun mar mi[eé] jue vie s[aá]b dom "
    "(?:segunda|ter[cç]a|quarta|quinta|sexta)(?:-feira)? seg ter qua qui sex "
    "(?:lun|mar|mercre|jeu|vendre|same)di dimanche mer jeu ven sam dim "
    "(?:lune|marte|mercole|giove|vener)d[iì] sabato domenica gio "
    "(?:星期|周|週)[一二三四五六日天] [月火水木金土日]曜日"
)
WEEKDAY = f"(?i:{'|'.join(_WEEKDAYS.split())})"

# Hours east of UTC. CST and IST each name several zones, so they give no offset; nor does CDT, which follows CST.
ZONE_HOURS = {
    **dict.fromkeys(("Z", "UTC", "GMT", "WET"), 0),
    **dict.fromkeys(("CET", "MEZ", "BST", "WEST"), 1),
    **dict.fromkeys(("CEST", "MESZ", "EET", "SAST"), 2),
    **dict.fromkeys(("EEST", "MSK"), 3),
    **dict.fromkeys(("WIB", "ICT"), 7),
    **dict.fromkeys(("WITA", "SGT", "HKT", "MYT", "AWST"), 8),
    **dict.fromkeys(("WIT", "JST", "KST"), 9),
    **{"AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13, "BRT": -3, "BRST": -2},
    **{"EDT": -4, "EST": -5, "MDT": -6, "MST": -7, "PDT": -7, "PST": -8},
}

SECONDS_IN = {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0, "day": 86_400.0}
UNITS = _by_word(
    {
        "ns": "ns nsec nanos nanosecond nanoseconds",
        "us": "us μs usec micros microsecond microseconds 微秒",
        "ms": "ms msec msecs millis millisec millisecond milliseconds milisecond miliseconds milidetik millisekunden "
        "milisegundos milissegundos millisecondes millisecondi 毫秒 мс",
        "s": "s sec secs second seconds detik det dtk sekon sek sekunde sekunden seconden seg segs segundo segundos "
        "seconde secondes secondi saniye sn 秒 秒钟 초 с сек",
        "min": "min mins minute minutes menit mnt minit minuten minuto minutos minuti mn dakika dk 分 分钟 分鐘 분 мин",
        "h": "h hr hrs hour hours jam std stunde stunden uur uren hora horas heure heures ore 时 時 小时 小時 ч час",
        "day": "d day days hari tag tage dagen dia dias jour jours giorni 天 日 сут",
    }
)
# The headings of a stamp that is spread over several columns.
FIELDS = _by_word(
    {
        "year": "year yr yyyy yy tahun jahr jaar ano annee anno 年",
        "month": "month mon mo bulan monat maand mes mois mese 月",
        "day": "day dd dy tanggal tgl hari tag dag dia jour giorno 日",
        "hour": "hh " + " ".join(word for word, unit in UNITS.items() if unit == "h"),
        "minute": "mm m mi " + " ".join(word for word, unit in UNITS.items() if unit == "min"),
        "day of year": "doy jday yday julian jd dayofyear",
        "second": "ss " + " ".join(word for word, unit in UNITS.items() if unit == "s"),
    }
)

_TIME = (
    "time|timestamp|datetime|tempo|waktu|zeit|tiempo|tijd|tid|czas|aika|zaman|timp|vrijeme|laikas|χρονοσ|время"
    "|ido|cas|vreme|laiks|aeg|sure|denbora|wakati|thoi|vaqt|час|време|زمان|وقت|الوقت|זמן|时间|時間|时刻|時刻|시간|เวลา"
)
_ELAPSED = "elapsed|runtime|uptime|stopwatch|laufzeit|transcurrido|decorrido|ecoule|berlalu|経過時間"
_DATE = "date|datum|dato|tarih|tanggal|tgl|fecha|날짜|日期|日付|日時|дата"
# A whole heading, with its spaces taken out, that can mean nothing else.
TIME_HEADING = re.compile(
    rf"(elapsed|relative|rel|unix|run)?({_TIME}|{_DATE}|heure)|elapsed|epoch|xvalue|millis|seconds"
)
# One word of a heading. German and Chinese join it to others.
TIME_WORD = re.compile(
    rf"{_TIME}|{_ELAPSED}|{_DATE}|epoch|unix|ts|timer|times|millis|micros|zeitstempel"
    r"|\w+(time|timestamp|zeit|tijd)|tiempo\w+|time(stamp)?(s|ms|sec|min)|\w*(时间|時間|时刻|時刻)\w*"
)
ELAPSED_WORD = re.compile(_ELAPSED)
DATE_WORD = re.compile(rf"{_DATE}|datetime|datenum|data")
TIME_OF_DAY_WORD = re.compile(
    "clock|uhrzeit|uhr|jam|pukul|hora|horario|heure|ora|saat|godzina|klo|hhmm(ss)?|hrmn|时刻|時刻"
)
AMBIGUOUS_TIME_WORD = re.compile("temps|masa")  # French and Malay; elsewhere they are temperatures and a mass
# These make a time the length of something, which is a reading like any other.
DURATION_WORD = re.compile(
    r"(residen|respon|dwell|delay|dead|constant|step|delta|interval|period|fill|collect|exposure|rise|settling|cycle"
    r"|remaining|left|verweil|tinggal|sejour|llenado|life)\w*|diff|dt|δ\w*|per|\w*(停留|间隔)\w*"
)


def words(text: str) -> list[str]:
    """The words of a heading, in lower case and without accents. ElapsedTime_ms has three."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text)
    letters = "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    return re.findall(r"[^\W\d_]+", unicodedata.normalize("NFC", letters).casefold())


def month_number(name: str) -> int | None:
    """From 1, for a month's name or its abbreviation; None for any other word."""
    plain = "".join(words(name))
    return next((at for at, stems in enumerate(_MONTH_STEMS, 1) if plain.startswith(tuple(stems.split()))), None)


def unit_named(text: str) -> str | None:
    """The key of `SECONDS_IN` for a unit of time in any spelling; None for any other text."""
    return UNITS.get(text.strip(" .()[]").replace("µ", "μ").casefold().replace("í", "i"))
