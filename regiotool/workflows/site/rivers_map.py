"""The map that ``rivers --plot`` draws."""

from regiotool.formats.qgis.caption import Caption
from regiotool.messages import Message
from regiotool.report.language import Language
from regiotool.report.maps.captions import period_text
from regiotool.report.maps.context import Landmark
from regiotool.report.maps.rivers import ReachValues, rivers_frame, rivers_png
from regiotool.terrain.catchments import Terrain
from regiotool.workflows.atlas.context_files import placed_context
from regiotool.workflows.site.rivers import Rivers


def draw_rivers(
    rivers: Rivers, terrain: Terrain, best: int, context: dict[str, list[Landmark]], lang: str
) -> tuple[bytes, list[Message]]:
    """A PNG with the ``best`` reaches numbered, and warnings about the user's ``context``."""
    say, frame = Language(lang), rivers_frame(rivers.lines)
    field, title, unit = rivers.shown
    reaches = ReachValues(
        rivers.lines,
        rivers.columns[field],
        say(title),
        say(unit),
        rivers.columns["caution"].astype(bool),
        [row["reach"] - 1 for row in rivers.best(best)],
    )
    notes = [Message("maps.power_note")] * (field == "power_mw") + [Message("maps.screening")]
    heading = Message("maps.atlas_title", name=rivers.atlas), period_text(rivers.period)
    caption = Caption(
        " · ".join(map(say, heading)), tuple(map(say, notes)), credit=say(Message("maps.credit"))
    )
    own, warnings = placed_context(context, frame)
    return rivers_png(frame, terrain, reaches, caption, own, lang), warnings
