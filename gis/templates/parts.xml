{# Symbols and labels that the styles share. Sizes are millimetres, fonts points. #}

{% macro options(values) %}
<Option type="Map">
  {% for name, value in values.items() %}
  <Option type="QString" name="{{ name }}" value="{{ value }}"/>
  {% endfor %}
</Option>
{% endmacro %}

{% macro line(colour, width, style="solid", level=0, dashed_when="") %}
<layer class="SimpleLine" enabled="1" locked="0" pass="{{ level }}">
  {{ options({"line_color": colour | rgba, "line_width": width, "line_width_unit": "MM",
              "line_style": style, "capstyle": "flat" if dashed_when else "round",
              "joinstyle": "round"}) }}
  {% if dashed_when %}
  <data_defined_properties>
    <Option type="Map">
      <Option type="QString" name="type" value="collection"/>
      <Option type="Map" name="properties">
        <Option type="Map" name="outlineStyle">
          <Option type="bool" name="active" value="true"/>
          <Option type="int" name="type" value="3"/>
          <Option type="QString" name="expression" value="if({{ dashed_when }}, 'dot', 'solid')"/>
        </Option>
      </Option>
    </Option>
  </data_defined_properties>
  {% endif %}
</layer>
{% endmacro %}

{% macro fill(colour) %}
<layer class="SimpleFill" enabled="1" locked="0" pass="0">
  {{ options({"color": colour | rgba, "style": "solid", "outline_style": "no"}) }}
</layer>
{% endmacro %}

{% macro reference_system(crs) %}
{% set found = crs | reference %}
<spatialrefsys nativeFormat="Wkt">
  <wkt>{{ found.wkt }}</wkt>
  <authid>{{ found.code }}</authid>
  <description>{{ found.name }}</description>
  <geographicflag>{{ found.degrees | lower }}</geographicflag>
</spatialrefsys>
{% endmacro %}

{% macro marker(shape, colour, size, outline, outline_width=0.25, level=0) %}
<layer class="SimpleMarker" enabled="1" locked="0" pass="{{ level }}">
  {{ options({"name": shape, "color": colour | rgba, "size": size, "size_unit": "MM",
              "outline_color": outline | rgba, "outline_width": outline_width,
              "outline_width_unit": "MM", "outline_style": "solid"}) }}
</layer>
{% endmacro %}

{% macro symbol(kind, name=0) %}
<symbol type="{{ kind }}" name="{{ name }}" alpha="1" clip_to_extent="1">{{ caller() }}</symbol>
{% endmacro %}

{% macro single_symbol(kind) %}
{% set layers = caller() %}
<renderer-v2 type="singleSymbol" symbollevels="0">
  <symbols>{% call symbol(kind) %}{{ layers }}{% endcall %}</symbols>
</renderer-v2>
{% endmacro %}

{# The caller gives the <placement> and <rendering> elements. A weight of -1 is the font's normal one, which is 50 in Qt 5 and 400 in Qt 6. #}
{% macro labels(expression, size, italic=false, colour="#222222") %}
<labeling type="simple">
  <settings>
    <text-style fieldName="{{ expression }}" isExpression="1" allowHtml="0" fontSize="{{ size }}"
                fontSizeUnit="Point" fontFamily="Arial" fontWeight="-1" multilineHeight="0.9"
                fontItalic="{{ italic | int }}" textColor="{{ colour | rgba }}" textOpacity="1">
      <families>
        <family name="Arial"/><family name="Liberation Sans"/><family name="DejaVu Sans"/>
      </families>
      <text-buffer bufferDraw="1" bufferSize="0.6" bufferSizeUnits="MM" bufferOpacity="0.85"
                   bufferColor="255,255,255,255" bufferJoinStyle="128" bufferNoFill="0"/>
    </text-style>
    <text-format autoWrapLength="18" useMaxLineLengthForAutoWrap="1" multilineAlign="3"/>
    {{ caller() }}
  </settings>
</labeling>
{% endmacro %}

{% macro point_labels(expression, size, farthest_scale=0) %}
{% call labels(expression, size) %}
<placement placement="6" predefinedPositionOrder="TR,TL,BR,BL,R,L,TSR,BSR" offsetType="1"
           dist="0.3" distUnits="MM" priority="5"/>
<rendering drawLabels="1" obstacle="1" obstacleFactor="2"
           scaleVisibility="{{ (farthest_scale > 0) | int }}" scaleMin="0" scaleMax="{{ farthest_scale }}"/>
{% endcall %}
<previewExpression>{{ expression }}</previewExpression>
{% endmacro %}

{# A class a rule. The caller draws each from the class and its rank; None is "no value". #}
{% macro rules(kind, heading, classes, missing, caution="", blank="No estimate", broken="") %}
<renderer-v2 type="RuleRenderer" symbollevels="1">
  <rules key="root">
    {% if heading %}<rule key="heading" label="{{ heading }}">{% endif %}
    {% for class in classes %}
    <rule key="class{{ loop.index0 }}" symbol="{{ loop.index0 }}" label="{{ class.label }}"
          filter="{{ class.condition }}"/>
    {% endfor %}
    {% if heading %}</rule>{% endif %}
    {% if missing %}
    <rule key="missing" symbol="missing" label="{{ blank }}" filter="{{ missing }}"/>
    {% endif %}
    {% if caution %}
    <rule key="caution" symbol="caution" label="{{ broken }}" filter="{{ caution }}"/>
    {% endif %}
  </rules>
  <symbols>
    {% for class in classes %}
    {% set layers = caller(class, loop.index) %}
    {% call symbol(kind, loop.index0) %}{{ layers }}{% endcall %}
    {% endfor %}
    {% if missing %}
    {% set layers = caller(none, 0) %}
    {% call symbol(kind, "missing") %}{{ layers }}{% endcall %}
    {% endif %}
    {% if caution %}
    {% call symbol(kind, "caution") %}{{ line("#999999", 0.2, "dot") }}{% endcall %}
    {% endif %}
  </symbols>
</renderer-v2>
{% endmacro %}
