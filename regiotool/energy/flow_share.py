"""A flow written as a water permit writes it: a share of one of the river's flows."""

import re
from dataclasses import dataclass

from regiotool.errors import InputError

_REFERENCES = {
    "q90": ("q90_m3s", "Q90"),
    "q95": ("q95_m3s", "Q95"),
    "q98": ("q98_m3s", "Q98"),
    "q710": ("q7_10_m3s", "Q7,10"),
    **dict.fromkeys(("mlt", "qmlt", "mean"), ("mean_flow_m3s", "MLT")),
}
_NUMBER = r"(?:\d+[.,]?\d*|[.,]\d+)"
_SHARE = re.compile(rf"(?:({_NUMBER})\s*(%?)\s*(?:of|d[aeo]|[x*×])?\s*)?([qm].*?)%?")


@dataclass(frozen=True)
class FlowShare:
    """``share`` of the flow that an answer lists under ``key``, and a permit calls ``name``."""

    share: float
    key: str
    name: str


def is_share(text: object) -> bool:
    """Whether this is meant as a share, well written or not, and not as a flow."""
    return isinstance(text, str) and re.search("%|q|mlt|mean", text.lower()) is not None


def parse_residual_flow(text: str) -> float | FlowShare:
    """A flow in m³/s, or a share of Q90, Q95, Q98, Q7,10 or MLT.

    >>> parse_residual_flow("1.5"), parse_residual_flow("70% da Q7,10")
    (1.5, FlowShare(share=0.7, key='q7_10_m3s', name='Q7,10'))
    """
    if match := _SHARE.fullmatch(text.strip().lower()):
        number, percent, name = match.groups()
        share = float((number or "1").replace(",", ".")) / (100 if percent else 1)
        reference = _REFERENCES.get(re.sub(r"[\s,._/-]", "", name))
        if reference and (percent or share <= 1):  # "50 Q95" is a slip, not 50 times Q95
            return FlowShare(share, *reference)
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise InputError.of("plant.bad_residual_flow", text=text) from None
