{% import "parts.xml" as parts %}
{% call(class, rank) parts.rules("line", heading, classes, missing, caution, blank, broken) %}
{% if class %}
{{ parts.line(class.colour, (0.35 + 1.15 * class.share ** 1.5) | round(2), level=rank,
              dashed_when=caution) }}
{% else %}
{{ parts.line("#999999", 0.2) }}
{% endif %}
{% endcall %}
