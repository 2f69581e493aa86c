"""What each key of a result is called in a table, and its unit."""

import re

from regiotool.atlas.variables import describe

_LABELS = {
    "area_km2": ("Drainage area", "km²"),
    "mlt": ("Mean specific flow, mlt", "L/s/km²"),
    "cv": ("Coefficient of variation, cv", ""),
    "m": ("Mean of ln flow, m", "ln L/s/km²"),
    "d": ("S.d. of ln flow, d", ""),
    "f": ("Annual over daily variance, F", ""),
    "r1": ("Lag-1 correlation, r1", ""),
    "b1": ("Fast decay, b1", "1/day"),
    "b2": ("Slow decay, b2", "1/day"),
    "theta1": ("Fast jump, theta1", "L/s/km²"),
    "theta2": ("Slow jump, theta2", "L/s/km²"),
    "nu": ("Rate of events, nu", "1/day"),
    "variance_ratio": ("Persistence added by capping, Fc/F", ""),
    "installed_power_mw": ("Installed power", "MW"),
    "annual_energy_gwh": ("Energy a year", "GWh"),
    "annual_energy_sd_mw": ("S.d. of annual energy", "average MW"),
    "system_correlation": ("Correlation with the system", ""),
    "firm_energy_mw": ("Firm energy (Fill)", "average MW"),
    "physical_guarantee_mw": ("Physical guarantee (estimate)", "average MW"),
    "q7_10_m3s": ("Q7,10", "m³/s"),
    "monthly_capped_energy_mw": ("Energy from monthly flows", "average MW"),
    "monthly_capping_overstatement_percent": ("Monthly flows overstate by", "%"),
    "daily_sd_m3s": ("Daily s.d.", "m³/s"),
    "daily_correlation": ("Daily lag-1 correlation", ""),
    "monthly_sd_m3s": ("Monthly s.d.", "m³/s"),
    "monthly_correlation": ("Monthly lag-1 correlation", ""),
    "annual_sd_m3s": ("Annual s.d.", "m³/s"),
    "average_five_year_flow_m3s": ("Average five-year mean", "m³/s"),
    "lowest_five_year_flow_m3s": ("Lowest five-year mean", "m³/s"),
    "critical_period_energy_mw": ("Energy in the critical period", "average MW"),
}
_UNITS = {"m3s": "m³/s", "mw": "average MW", "km2": "km²", "hm3": "hm³", "m": "m", "percent": "%"}


def label_and_unit(key: str) -> tuple[str, str]:
    """A key's label and unit. Most follow from the key itself.

    >>> label_and_unit("mean_flow_m3s"), label_and_unit("q95_m3s")
    (('Mean flow', 'm³/s'), ('Q95', 'm³/s'))
    """
    if key in _LABELS:
        return _LABELS[key]
    if re.fullmatch(r"q\d+", key):
        return f"Specific {key.upper()}", "L/s/km²"
    name, _, suffix = key.rpartition("_")
    if not name or suffix not in _UNITS:
        name, suffix = key, ""
    return name.replace("_", " ").capitalize(), _UNITS.get(suffix, "")


def parameter_label_and_unit(name: str) -> tuple[str, str]:
    """The same for a variable of an atlas. A user's own keeps the unit of the gauge table.

    >>> parameter_label_and_unit("q7_10"), parameter_label_and_unit("iron")
    (('Specific Q7,10', 'L/s/km²'), ('Iron', 'as at the gauges'))
    """
    if name in _LABELS:
        return _LABELS[name]
    if (known := describe(name))[0] != name:
        return known
    label, unit = label_and_unit(name)
    return label, unit or "as at the gauges"
