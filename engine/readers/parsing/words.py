"""Words that tables use for time, totals and labels, in the languages that planners' files most often come in."""

import re
import unicodedata
from functools import lru_cache

_MONTH_NAMES = (
    "january janvier januar jänner enero janeiro gennaio 一月",
    "february février fevrier februar febrero fevereiro febbraio 二月",
    "march mars märz mrz marzo março 三月",
    "april avril abril aprile 四月",
    "may mai mayo maio maggio 五月",
    "june juin juni junio junho giugno 六月",
    "july juillet juli julio julho luglio 七月",
    "august août aout agosto 八月",
    "september septembre septiembre setembro settembre 九月",
    "october octobre oktober octubre outubro ottobre 十月",
    "november novembre noviembre novembro 十一月",
    "december décembre decembre dezember diciembre dezembro dicembre 十二月",
)
MONTHS = {
    word: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for word in (name, name[:3], name[:4])
    if word != "jui"  # juin or juillet
}
DEKADS = {
    word: dekad
    for dekad, words in enumerate(("上旬 上 i early", "中旬 中 ii mid middle", "下旬 下 iii late"), 1)
    for word in words.split()
}

_WORD = re.compile(r"[^\W_]+")
YEAR = re.compile(
    r"(calendar |water |hydrological )?(year|yr)(s| nu)?|y|yy|yyyy|wy|cy"
    r"|年|년|年份|年度|水文年|水利年|jahr|ann[ée]e|a[nñ]n?o|agno"
)
WATER_YEAR = re.compile(r"(water|hydrological) ?(year|yr)|wy|水文年|水利年")
MONTH = re.compile(r"month( nu)?|mon|mo|mth|m|mm|月|月份|월|monat|mois|m[eê]s|mese")
DAY = re.compile(r"day( nu)?|dy|d|dd|日|일|число|tag|jour|d[ií]a|giorno")
DEKAD = re.compile(r"de[kc]ade?|(ten|10) ?days?( period)?|period|third|旬|旬序|旬号")
HOUR = re.compile(r"hours?|hr|hh|h|时|小时|stunde|heure|hora")
MINUTE = re.compile(r"minutes?|分|分钟|minuto")
DAY_OF_YEAR = re.compile(r"doy|day of year|julian day|jday")
DATE = re.compile(r"\b(date|datetime|time|timestamp|period|datum|fecha|data)\b|日期|时间|年月|时段")
TOTAL = re.compile(
    r"\b((sub)?totals?|sum|summe|mean|average|avg|median|max(imum)?|min(imum)?|annual|mittel|moyenne|promedio|media"
    r"|ac ft|cfsm|std|cv)\b"
    r"|合计|总计|小计|平均|均值|最大|最小|全年|月均|年均|最高|最低|总数|总量|统计|日期"
)
COUNTER = re.compile(r"|no|nr|n|row|index|unnamed 0|序号|编号")
UNIT = re.compile(r"units?|unit of measure|单位|einheit|unité|unidad")
FLAG = re.compile(
    r"(.* )?(flags?|sym|symbol|flow ?symbol|quality( code)?|qualifiers?|qc|grade|status|remarks?|notes?|comments?)|备注"
)
PLACE = re.compile(
    r"(site|station|stn|gauge|gage|sensor|param|parameter|variable|location)( name)?|站名|测站|站点|水库"
)
CODE = re.compile(
    r"id|param|(site|station|stn|gauge|gage|sensor|param|parameter|agency) ?(id|no|nr|num|number|code)"
    r"|.* (cd|id)|站号|站码"
)


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """A heading as the patterns above expect it: lower case, with single spaces between words and no brackets."""
    folded = re.sub(r"\([^()]*\)|\[[^\[\]]*\]", " ", unicodedata.normalize("NFKC", text[:500]).lower())
    return " ".join(_WORD.findall(folded))


def spaced(text: str) -> str:
    """Its words, each between spaces, so that `spaced(name) in spaced(heading)` finds only whole words."""
    return f" {' '.join(_WORD.findall(text.casefold()))} "


def names_time(text: str) -> bool:
    """Whether this could head a column of dates, or of their parts."""
    words = plain(text)
    return bool(DATE.search(words)) or any(kind.fullmatch(words) for kind in (YEAR, MONTH, DAY, DEKAD, DAY_OF_YEAR))


@lru_cache(maxsize=4096)
def month_number(text: str) -> int:
    """1 to 12 from `Oct`, `10`, `10月` or `十月`; else 0."""
    text = re.sub(r"(?<=\d)\.0+$", "", text)  # as a program writes a column of floats
    word = plain(text) if not re.fullmatch(r"[-+]?\d*[.,]\d+|-\d+", text) else ""
    if number := re.fullmatch(r"([0-9]{1,2}) ?(月份?|월)?", word):
        return int(number[1]) if int(number[1]) <= 12 else 0
    return MONTHS.get(word, 0)


def month_and_day(text: str) -> tuple[int, int]:
    """From a day without its year, such as `1-Jan`, `Jan 1` or `1月1日`; else two zeros."""
    word = plain(text)
    if match := re.fullmatch(r"(\d\d?) ?[月월] ?(\d\d?) ?[日号일]", word):
        return int(match[1]), int(match[2])
    match = re.fullmatch(r"(?P<day>\d\d?) ?(?P<month>[^\W\d]{3,})", word) or re.fullmatch(
        r"(?P<month>[^\W\d]{3,}) ?(?P<day>\d\d?)", word
    )
    return (MONTHS[match["month"]], int(match["day"])) if match and match["month"] in MONTHS else (0, 0)
