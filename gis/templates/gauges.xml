{% import "parts.xml" as parts %}
{# Among many gauges the dots are small, and the labels wait for a closer view. #}
{% call parts.single_symbol("marker") %}
{{ parts.marker("circle", "#222222", size, "#ffffff" if size > 1 else "#222222", (size / 6.5) | round(2)) }}
{% endcall %}
{% if label %}
{{ parts.point_labels(label, 7, farthest_scale) }}
{% endif %}
