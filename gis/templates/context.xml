{% import "parts.xml" as parts %}
{# What places a map. Each key of `look` may be left out. #}
{% call parts.single_symbol(("marker", "line", "fill")[dimension]) %}
{% if dimension == 0 %}
{{ parts.marker("square", look.colour, 1.4, "#ffffff", 0.15) }}
{% elif "hatch" in look %}
<layer class="LinePatternFill" enabled="1" locked="0" pass="0">
  {{ parts.options({"angle": 45, "distance": 1.3, "distance_unit": "MM"}) }}
  {% call parts.symbol("line", "@0@0") %}{{ parts.line(look.hatch, 0.12) }}{% endcall %}
</layer>
{% elif dimension == 2 %}
<layer class="SimpleFill" enabled="1" locked="0" pass="0">
  {{ parts.options({"color": look.get("fill", "#ffffff") | rgba, "joinstyle": "round",
                    "style": "solid" if "fill" in look else "no",
                    "outline_color": look.get("colour", "#ffffff") | rgba,
                    "outline_style": "solid" if "colour" in look else "no",
                    "outline_width": look.get("width", 0.2), "outline_width_unit": "MM"}) }}
</layer>
{% else %}
{{ parts.line("#ffffff70", look.width + 0.25) }}
{{ parts.line(look.colour, look.width, look.get("dashes", "solid")) }}
{% endif %}
{% endcall %}
{% if "ink" in look %}
{% call parts.labels('"name"', look.get("size", 7), look.get("italic", false), look.ink) %}
{% if dimension == 0 %}
<placement placement="6" offsetType="1" dist="0.3" distUnits="MM" priority="6"/>
{% elif dimension == 1 %}
<placement placement="2" placementFlags="14" dist="0.5" distUnits="MM" priority="4"/>
{% else %}
<placement placement="4" fitInPolygonOnly="{{ ('fill' not in look) | int }}" priority="6"/>
{% endif %}
<rendering drawLabels="1" obstacle="0" mergeLines="1" minFeatureSize="{{ 12 if dimension else 0 }}"/>
{% endcall %}
{% endif %}
