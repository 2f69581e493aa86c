"""The figure of a plant's energy on a record, year by year."""

import math

from matplotlib.ticker import MaxNLocator

from regiotool.energy.record_study import RecordEnergy
from regiotool.report.figures import style
from regiotool.report.language import Language


def years_png(study: RecordEnergy, say: Language) -> bytes:
    """A bar for each complete year, with the mean energy, the guarantee and the firm energy."""
    levels = {
        "mean_energy_mw": (say("Mean energy"), style.BLUE, "-"),
        "physical_guarantee_mw": (say("Physical guarantee"), style.GREEN, "--"),
        "firm_energy_mw": (say("Firm energy"), style.VERMILION, "-."),
    }
    years, energies_mw = zip(*study.annual_energy_mw.items(), strict=True)
    with style.styled_figure(7.4, 3.0) as figure:
        axes = figure.subplots()
        axes.bar(years, energies_mw, color=style.SKY, alpha=0.6, label=say("Energy of the year"))
        for key, (label, colour, dashes) in levels.items():
            if key in study.estimates and math.isfinite(mw := study.estimates[key].value):
                axes.axhline(mw, color=colour, ls=dashes, lw=1.3, label=label)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
        axes.set(xlim=(years[0] - 0.8, years[-1] + 0.8), ylabel=say("Energy, average MW"))
        axes.grid(axis="x", visible=False)
        style.localise_ticks(axes.yaxis, say.code)
        figure.legend(loc="outside upper right", ncols=4)
        return style.png_bytes(figure)
