"""A risk, as a share of records and as planners say it: "about once in 500 years".

Droughts that empty a reservoir are taken to come independently at a steady rate. A record of `years` then holds at
least one with the chance `1 - exp(-years / once_in)`.
"""

import math
import re

USUAL_RISK = 0.1

_ONCE_IN = re.compile(r"(?:about )?(?:once|1|one)(?: year)? (?:in|every) ([\d,]+(?:\.\d+)?)(?: years?)?")
_SHARE = re.compile(r"(\d*\.?\d+(?:e-\d+)?) ?(%?)")


def once_in_years(share: float, years: int) -> float | None:
    """None where the share is 0 or 1, which say only that it is far rarer, or far commoner, than once a record."""
    return -years / math.log1p(-share) if 0 < share < 1 else None


def read_risk(value: object) -> float | str:
    """A share, from `0.1` or `10%`; or the words `once in 500 years`, whose share depends on the record's length."""
    text = " ".join(str(value).lower().split())
    if (match := _ONCE_IN.fullmatch(text)) and (once_in := float(match[1].replace(",", "") or 0)) >= 1:
        return f"once in {once_in:.10g} years"
    if (match := _SHARE.fullmatch(text)) and 0 < (share := float(match[1]) / (100 if match[2] else 1)) < 1:
        return share
    raise ValueError(f"must be a share between 0 and 1, such as 0.1 or 10%, or say 'once in 500 years', not '{value}'")


def risk_share(risk: float | str, years: int) -> float:
    """What `read_risk` gave, as a share of records of this length."""
    if isinstance(risk, str):
        match = _ONCE_IN.fullmatch(risk)
        assert match is not None
        return -math.expm1(-years / float(match[1]))
    return risk


def how_often(share: float, years: int) -> str:
    """Such as "about once in 490 years"; blank where the share is 0 or 1."""
    once_in = once_in_years(share, years)
    return "" if once_in is None else f"about once in {float(f'{once_in:.2g}'):,.0f} years"
