"""A cost curve: a row a design flow, with the investment and perhaps a yearly cost."""

import re
from pathlib import Path

import numpy as np

from regiotool.arrays import Floats
from regiotool.energy.revenue.discounting import CostCurve
from regiotool.errors import InputError, Notice, listing
from regiotool.formats.tables.headers import key
from regiotool.formats.tables.read_options import AUTO, ReadOptions
from regiotool.formats.tables.table import Table, read_table

_FLOW = ("design_flow_m3s", "design_flow", "vazao_de_projeto", "vazao_de_projeto_m3s", "vazao")
_INVESTMENT = ("investment", "capex", "cost", "investimento", "custo")
_ANNUAL = ("annual_cost", "opex", "o&m", "custo_anual")
# A currency's sign or code, perhaps by the year. Anything else may be a multiplier, or "per kW".
_MONEY = re.compile(r"([A-Z]{0,2}[$€£]|[A-Z]{3})?\s*(/\s*(year|yr|ano|a))?")
_MULTIPLIED = re.compile(r"[MK]\W|MM|MIL|MIO|MR\$")


def read_costs(path: Path, options: ReadOptions = AUTO) -> CostCurve:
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
            Notice(
                "{source}: only design flow, investment and annual_cost are used, not {names}.",
                source=table.source,
                names=listing(unused),
            ),
        )
    return CostCurve(flows[order], *costs, warnings)


def _flows(table: Table, column: str) -> Floats:
    if key(table.unit(column)) not in ("", "m3s"):
        raise InputError(f"{table.source}: {column} is in {table.unit(column)}. Give it in m³/s.")
    flows = _amounts(table, column)
    for row, flow in enumerate(flows):
        if flow == 0 or flow in flows[:row]:
            cause = "no plant's" if flow == 0 else "given twice"
            raise InputError(
                f"{table.where(row)}: design flow {flow:g} is {cause}. Remove the row."
            )
    if len(flows) < 2:
        raise InputError(f"{table.source} needs the costs of two design flows or more. Add rows.")
    return flows


def _money(table: Table, column: str) -> Floats:
    unit = table.unit(column)
    if not _MONEY.fullmatch(unit) or _MULTIPLIED.match(unit):
        raise InputError(
            f"{table.source}: {column} is in {unit}. Give whole amounts in the tariff's currency, "
            "not thousands, millions or amounts per kW."
        )
    return _amounts(table, column)


def _amounts(table: Table, column: str) -> Floats:
    values = table.numbers(column)
    for row in np.flatnonzero(~(np.isfinite(values) & (values >= 0))).tolist():
        raise InputError(f"{table.where(row)}: {column} is blank or negative. Give 0 or more.")
    return values
