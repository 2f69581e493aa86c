"""Check what a caller asks of the annual and monthly models."""

from regiotool.errors import InputError
from regiotool.messages import Term
from regiotool.stochastic.annual import Margin
from regiotool.stochastic.bootstrap import Uncertainty
from regiotool.stochastic.scenarios import Disaggregation, Generation
from regiotool.workflows.risk.flow_history import Step


def as_uncertainty(asked: Uncertainty | bool | None, record: bool = True) -> Uncertainty | None:
    """True is the default method. Without a ``record`` there is no method to choose."""
    if not isinstance(asked, Uncertainty):
        return Uncertainty() if asked else None
    if not record and asked != Uncertainty():
        raise InputError.of("scenarios.no_record_to_resample", option=Term("uncertainty"))
    return asked


def plan_generation(
    series: int,
    years: int,
    seed: int,
    step: Step | None,
    margin: Margin,
    disaggregation: Disaggregation | None,
    uncertainty: Uncertainty | bool | None,
) -> tuple[Generation, Step | None]:
    """What to generate, and at which step. Naming a disaggregation asks for months."""
    if uncertainty and series == 1:
        raise InputError.of("scenarios.uncertainty_needs_series")
    if disaggregation and step == "annual":
        raise InputError.of("scenarios.disaggregation_of_years")
    scheme = disaggregation or "linked"
    plan = Generation(series, years, seed, margin, scheme, as_uncertainty(uncertainty))
    return plan, step or ("monthly" if disaggregation else None)
