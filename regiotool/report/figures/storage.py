"""The figure of storage-yield curves."""

from collections.abc import Sequence

from regiotool.energy.storage import YieldCurve
from regiotool.report.figures import style
from regiotool.report.language import Language

_COLOURS = {"monthly": style.BLUE, "annual": style.ORANGE}


def curves_png(
    curves: Sequence[YieldCurve],
    risk: float,
    mean_flow_m3s: float,
    volume_hm3: float | None = None,
    lang: str = "en",
    in_report: bool = False,
) -> bytes:
    """Yield against volume, under the mean flow, with the volume in question marked."""
    say = Language(lang)
    with style.styled_figure(*((7.4, 3.4) if in_report else ())) as figure:
        axes = figure.subplots()
        for curve in curves:
            axes.plot(
                curve.volume_hm3,
                curve.yield_m3s,
                "--" if curve.uncertainty else "-",
                color=_COLOURS[curve.step],
                label=curve_label(curve, say),
            )
        axes.axhline(mean_flow_m3s, color=style.GREY, linewidth=1, label=say("Mean flow"))
        if volume_hm3:
            label = f"{style.format_number(volume_hm3, lang)} hm³"
            axes.axvline(volume_hm3, color=style.GREY, linewidth=1, linestyle=":", label=label)
        axes.set(
            title=say("Yield at a risk of {risk:g}% a year", risk=100 * risk),
            xlabel=say("Useful volume, hm³"),
            ylabel=say("Yield, m³/s"),
            xlim=(0, curves[0].volume_hm3[-1]),
            ylim=(0, 1.05 * mean_flow_m3s),
        )
        for axis in (axes.xaxis, axes.yaxis):
            style.localise_ticks(axis, lang)
        axes.legend(loc="best", frameon=True, edgecolor="none", framealpha=0.9)
        return style.png_bytes(figure)


def curve_label(curve: YieldCurve, say: Language) -> str:
    """The flows that a curve was found on."""
    flows = say("Monthly flows") if curve.step == "monthly" else say("Annual flows")
    return say("{flows}, with parameter uncertainty", flows=flows) if curve.uncertainty else flows
