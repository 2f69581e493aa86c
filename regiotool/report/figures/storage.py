"""The figure of storage-yield curves."""

from collections.abc import Sequence

from regiotool.energy.storage import YieldCurve
from regiotool.report.figures import style

_COLOURS = {"monthly": style.BLUE, "annual": style.ORANGE}


def curves_png(
    curves: Sequence[YieldCurve], risk: float, mean_flow_m3s: float, volume_hm3: float | None = None
) -> bytes:
    """Yield against volume, under the mean flow, with the volume in question marked."""
    with style.styled_figure() as figure:
        axes = figure.subplots()
        for curve in curves:
            axes.plot(
                curve.volume_hm3,
                curve.yield_m3s,
                "--" if curve.uncertainty else "-",
                color=_COLOURS[curve.step],
                label=f"{curve.step.title()} flows"
                + (", with parameter uncertainty" if curve.uncertainty else ""),
            )
        axes.axhline(mean_flow_m3s, color=style.GREY, linewidth=1, label="Mean flow")
        if volume_hm3:
            label = f"{style.format_number(volume_hm3)} hm³"
            axes.axvline(volume_hm3, color=style.GREY, linewidth=1, linestyle=":", label=label)
        axes.set(
            title=f"Yield at a risk of {100 * risk:g}% a year",
            xlabel="Useful volume, hm³",
            ylabel="Yield, m³/s",
            xlim=(0, curves[0].volume_hm3[-1]),
            ylim=(0, 1.05 * mean_flow_m3s),
        )
        axes.legend(loc="best", frameon=True, edgecolor="none", framealpha=0.9)
        return style.png_bytes(figure)
