"""The options that choose a site's model of daily flow."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

import typer

from regiotool.cli.options import Seed
from regiotool.cli.plant.options import SystemFlags, VarianceRatio
from regiotool.messages import wording

if TYPE_CHECKING:
    from regiotool.atlas.query.flow_models import Assumptions


@dataclass(frozen=True)
class ModelFlags:
    """Shared by ``site`` and ``sites``."""

    model: Annotated[
        str | None,
        typer.Option(
            "--model",
            metavar="NAME",
            help=f"Daily flow: {', '.join(wording('flow_model'))}. Default: the duration curve in "
            "an atlas built from records, else lognormal.",
        ),
    ] = None
    variance_ratio: VarianceRatio = None
    seed: Seed = 0

    def assumptions(self, system: SystemFlags) -> "Assumptions":
        """The options as the workflows take them."""
        from regiotool.atlas.query.flow_models import Assumptions

        return Assumptions(
            self.model and self.model.lower(),
            system.system(),
            system.correlation,
            self.variance_ratio,
            self.seed,
        )
