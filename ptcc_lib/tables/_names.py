"""The names under which files keep what is not an observation. The cells must agree too."""

import re

_SITE = (
    "station|site|gauge|gage|stn|sta|location|ticker|symbol|pegel|messstelle|messstellen|poste"
    "|estaci[oó]n|esta[cç][aã]o|stazione"
)
_NUMBER = r"id|no\.?|nr\.?|num|number|nummer|code|reference|identifier"
_NAMED_SITE = (
    rf"(?:{_SITE})s?(?:[ _.-]?(?:{_NUMBER}|name))?|.+[ _.](?:{_SITE})[ _.](?:id|number)"
    rf"|(?:code?|id|num)[ _.](?:{_SITE})|permno|gvkey|isin|cusip|ric|grdc[ _-]no\.?"
)

SURE_SITE_NAME = re.compile(rf"[<#]?(?:{_NAMED_SITE})>?", re.I)
SITE_NAME = re.compile(rf"[<#]?(?:{_NAMED_SITE}|(?:.*[ _.])?id)>?", re.I)
SITE_LINE = re.compile(
    rf'[#" ]*(?:(?:{_SITE})(?:[ _,;\t"-]*(?:{_NUMBER}|name))?|series id)'
    r'"? *[:=,;\t]+(?P<site>.+)',
    re.I,
)
SITE_NUMBER_NAME = re.compile(
    rf"(?:(?:{_SITE}|grdc|hzb)[ _.,;\t\"-]*)?(?:{_NUMBER})|(?:code?|id|num)[ _.](?:{_SITE})", re.I
)
SITE_NUMBER_LINE = re.compile(
    rf'[#" ]*(?:{SITE_NUMBER_NAME.pattern})"? *[:=,;\t]+(?P<site>.*\d.*)', re.I
)
# What tells the series of one site apart.
_PARAMETER = r"param(eter)?([ _.]?(cd|code|id|name))?( ?/.*)?|element"
PARAMETER_NAME = re.compile(_PARAMETER, re.I)
KIND_NAME = re.compile(rf"{_PARAMETER}|variable|series|measure|indicator|field", re.I)
MOST_FLAG_LEVELS = 12
_FLAG = (
    "flags?|[mqs]-?flag|qc|qa|qn|qcode|qual|qualifiers?|sym|attributes"
    "|品質情報|均質番号|現象なし情報"  # Those of the Japan Meteorological Agency.
)
# A flag in one file, and a measurement in another.
_RATING = (
    "quality|qualit[ée]|qualification|grade|statu[st]|approval|m[ée]thode?|continuit[ée]|symbol"
    "|validit[yé]|verification"
)
SURE_FLAG_NAME = re.compile(
    rf"(.*[ _./])?({_FLAG}|({_RATING})[ _.]code|code[ _.]({_RATING}))([ _./].*)?|.+_cd", re.I
)
FLAG_NAME = re.compile(
    rf"{SURE_FLAG_NAME.pattern}|(?!symbol$)(.*[ _.])?({_RATING})([ _./].*)?|.+[ _.]type|code", re.I
)
ID_NAME = re.compile(rf".+[ _.]({_NUMBER})|code[ _.].+|identifier|(?-i:[A-Z]{{1,3}}ID)", re.I)
# What R and pandas call row numbers once a table has been read and saved again.
ROW_NUMBER_NAME = re.compile(r"X|\.\.\.1|index|level_0|row|#")
COUNTER_NAME = re.compile(
    rf"(?:.*[ _.])?(?:{_NUMBER}|index|idx|row|obs|rec(?:ord)?|seq|step|counter|time)|[intx#]"
    r"|rownames|\w+id",
    re.I,
)
# Dates that say something about a row, and so date no series of their own.
EVENT_NAME = re.compile(r".*(updat|modif|revis|publi|creat|releas|expir|matur|settle).*", re.I)
END_NAME = re.compile(
    r"(.*([ _.]|date|time|(?-i:[a-z](?=[A-Z]))))?"  # Also as in DatetimeEnd and PeriodTo.
    r"(end|ende|stop|close|to|until|bis|fin)([ _.]?(time|date).*)?",
    re.I,
)
# A word or a unit that says what a column measures, as a ticker or a place does not.
QUANTITY_NAME = re.compile(
    r"(?<![^\W_])([qwh]|open|high|low|close|last|price|volume|value|flow|discharge|level|stage"
    r"|height|rain|prcp|precip\w*|temp\w*|abfluss|wasserstand|d[ée]bit|hauteur|caudal|nivel"
    r"|000\d\d|cfs|m[3³]|[cm]m)(?![^\W_])",
    re.I,
)
# The first cell of a line that describes the columns, and does not name them.
PROPERTY_NAME = re.compile(
    r"(currency|units?|einheit|dimension|frequency|source|multiplier|de[cz]imal\w*):?", re.I
)
