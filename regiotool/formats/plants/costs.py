"""A cost curve: a row a design flow, with the investment and perhaps a yearly cost."""

import re

import numpy as np

from regiotool.base.arrays import Floats
from regiotool.energy.revenue.discounting import CostCurve
from regiotool.errors import InputError, listing
from regiotool.formats.tables.frames import Input
from regiotool.formats.tables.headers import key
from regiotool.formats.tables.read_options import AUTO, ReadOptions
from regiotool.formats.tables.table import Table, read_table
from regiotool.messages import Message

_FLOW = ("design_flow_m3s", "design_flow", "vazao_de_projeto", "vazao_de_projeto_m3s", "vazao")
_INVESTMENT = ("investment", "capex", "cost", "investimento", "custo")
_ANNUAL = ("annual_cost", "opex", "o&m", "custo_anual")
# A currency's sign or code, perhaps by the year. Anything else may be a multiplier, or "per kW".
_MONEY = re.compile(r"([A-Z]{0,2}[$€£]|[A-Z]{3})?\s*(/\s*(year|yr|ano|a))?")
_MULTIPLIED = re.compile(r"[MK]\W|MM|MIL|MIO|MR\$")


def read_costs(path: Input, options: ReadOptions = AUTO) -> CostCurve:
    """Read ``design_flow_m3s,investment,annual_cost``, in any order of rows."""
    table = read_table(path, options, expect=(*_FLOW, *_INVESTMENT, *_ANNUAL))
    flow = table.find(*_FLOW, any_unit=True) or table.require(*_FLOW)
    investment = table.find(*_INVESTMENT, any_unit=True) or table.require(*_INVESTMENT)
    annual = table.find(*_ANNUAL, any_unit=True)
    flows = _flows(table, flow)
    order = np.argsort(flows)
    yearly = _money(table, annual) if annual else np.zeros(len(table))
    costs = _money(table, investment)[order], yearly[order]
    unused = [name for name in table.numeric_columns() if name not in (flow, investment, annual)]
    warnings = table.warnings
    if unused:
        warnings += (
            Message("revenue.unused_cost_columns", source=table.source, names=listing(unused)),
        )
    return CostCurve(flows[order], *costs, warnings)


def _flows(table: Table, column: str) -> Floats:
    if key(table.unit(column)) not in ("", "m3s"):
        raise InputError.of(
            "revenue.cost_flow_unit", source=table.source, column=column, unit=table.unit(column)
        )
    flows = _amounts(table, column)
    for row, flow in enumerate(flows):
        if flow == 0 or flow in flows[:row]:
            cause = "no plant's" if flow == 0 else "given twice"
            raise InputError.of(
                "revenue.bad_cost_flow", where=table.where(row), flow=flow, cause=cause
            )
    if len(flows) < 2:
        raise InputError.of("revenue.few_costs", source=table.source)
    return flows


def _money(table: Table, column: str) -> Floats:
    unit = table.unit(column)
    if not _MONEY.fullmatch(unit) or _MULTIPLIED.match(unit):
        raise InputError.of("revenue.cost_unit", source=table.source, column=column, unit=unit)
    return _amounts(table, column)


def _amounts(table: Table, column: str) -> Floats:
    values = table.numbers(column)
    for row in np.flatnonzero(~(np.isfinite(values) & (values >= 0))).tolist():
        raise InputError.of("revenue.blank_cost", where=table.where(row), column=column)
    return values
