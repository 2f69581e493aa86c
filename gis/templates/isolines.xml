{% import "parts.xml" as parts %}
{# The pale casing keeps the line in sight over the dark end of a ramp. #}
{% call parts.single_symbol("line") %}
{{ parts.line("#ffffff60", 0.6) }}
{{ parts.line("#333333", 0.22) }}
{% endcall %}
{% call parts.labels(label, 8, italic=true) %}
<placement placement="2" placementFlags="9" repeatDistance="110" repeatDistanceUnits="MM"
           priority="8"/>
<rendering drawLabels="1" obstacle="0" mergeLines="1" minFeatureSize="12"/>
{% endcall %}
<previewExpression>"label"</previewExpression>
