"""The plant as it was sized, in one line."""

from regiotool.energy.plant import Plant


def plant_line(plant: Plant) -> str:
    """Its class, power, head, flows and turbine.

    >>> plant_line(Plant(45, 12))
    'CGH of 4.503 MW: net head 45 m, design flow 12 m³/s, efficiency 0.85 at full load.'
    """
    parts = [f"net head {plant.net_head_m:.4g} m", f"design flow {plant.design_flow_m3s:.4g} m³/s"]
    if plant.residual_flow_m3s:
        parts.append(f"residual flow {plant.residual_flow_m3s:.4g} m³/s")
    if plant.turbine:
        parts.append(f"{plant.turbine} turbine")
    parts.append(f"efficiency {plant.full_load_efficiency:.3g} at full load")
    return f"{plant.size_class} of {plant.installed_power_mw:.4g} MW: {', '.join(parts)}."
