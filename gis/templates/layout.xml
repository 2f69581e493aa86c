{% import "parts.xml" as parts %}
{# A variable's print layout, on A4 in landscape. Places and sizes are millimetres. #}

{% macro item(type, id, x, y, width, height, z, more={}, paper=(255, 255, 255)) %}
<LayoutItem type="{{ type }}" id="{{ id }}" position="{{ x }},{{ y }},mm" zValue="{{ z }}"
            positionOnPage="{{ x }},{{ y }},mm" size="{{ width }},{{ height }},mm" visibility="1"
            referencePoint="0" outlineWidthM="0.25,mm"
            {{ dict({"uuid": new_uuid(), "frame": "false", "background": "false"}, **more) | xmlattr }}>
  <FrameColor red="34" green="34" blue="34" alpha="255"/>
  <BackgroundColor red="{{ paper[0] }}" green="{{ paper[1] }}" blue="{{ paper[2] }}" alpha="255"/>
  {{ caller() }}
</LayoutItem>
{% endmacro %}

{% macro font(size, bold=false) %}Arial,{{ size }},-1,5,{{ 75 if bold else 50 }},0,0,0,0,0{% endmacro %}

{% macro text_style(size) %}
<text-style fontFamily="Arial" fontSize="{{ size }}" fontSizeUnit="Point" fontWeight="-1"
            textColor="34,34,34,255" textOpacity="1" multilineHeight="1"/>
{% endmacro %}

{% macro label(id, text, y, height, size, bold=false, colour=(34, 34, 34)) %}
{% call item(65641, id, 16, y, 271, height, 5, {"labelText": text | literal, "htmlState": 0,
             "halign": 1, "valign": 32, "marginX": 0, "marginY": 0}) %}
<LabelFont description="{{ font(size, bold) }}" style="{{ 'Bold' if bold else '' }}"/>
<FontColor red="{{ colour[0] }}" green="{{ colour[1] }}" blue="{{ colour[2] }}" alpha="255"/>
{% endcall %}
{% endmacro %}

{% macro layer_set(layers) %}
<LayerSet>
  {% for layer in layers %}
  <Layer provider="{{ layer.provider }}" name="{{ layer.name }}" source="{{ layer.source }}">{{ layer.id }}</Layer>
  {% endfor %}
</LayerSet>
{% endmacro %}

{% macro print_layout(layout, page, locator, words) %}
{% set caption, width, height = layout.caption, page.size[0], page.size[1] %}
{% set top = 28 if caption.alert else 25 %}
<Layout name="{{ layout.name }}" units="mm" printResolution="300" worldFileMap="{{ layout.map_uuid }}">
  <PageCollection>
    {% call parts.symbol("fill") %}{{ parts.fill("#ffffff") }}{% endcall %}
    {% call item(65638, "", 0, 0, 297, 210, 0, {"background": "true"}) %}
    {% call parts.symbol("fill") %}{{ parts.fill("#ffffff") }}{% endcall %}
    {% endcall %}
  </PageCollection>
  {{ label(words.title, layout.title, 9, 8, 16, bold=true) }}
  {{ label(words.subtitle, caption.subtitle, 17, 5.5, 10) }}
  {% if caption.alert %}
  {{ label(words.alert, caption.alert, 22, 5.5, 9, bold=true, colour=(179, 38, 30)) }}
  {% endif %}
  {{ label(words.notes, caption.notes | join(" "), top + height + 6.5, 11, 8) }}
  {{ label(words.credits, caption.credit, top + height + 18, 7, 7, colour=(95, 95, 95)) }}

  {% call item(65639, words.map, 16, top, width, height, 1, {"uuid": layout.map_uuid,
               "frame": "true", "background": "true", "keepLayerSet": "true",
               "drawCanvasItems": "false", "labelMargin": "1,mm"}) %}
  <Extent{{ page.extent | xmlattr }}/>
  {{ layer_set(layout.layers) }}
  <LayerStyles>
    {% for layer in layout.layers if layer.id in layout.styles %}
    <LayerStyle layerid="{{ layer.id }}" provider="{{ layer.provider }}" name="{{ layer.name }}"
                source="{{ layer.source }}">
      <qgis version="3.22.16" labelsEnabled="{{ layout.styles[layer.id].labelled | int }}">
        {{ layout.styles[layer.id].xml }}
      </qgis>
    </LayerStyle>
    {% endfor %}
  </LayerStyles>
  <ComposerMapGrid name="{{ words.grid }}" uuid="{{ new_uuid() }}" show="1" gridStyle="0" unit="0"
                   position="3" intervalX="{{ page.grid_degrees }}" intervalY="{{ page.grid_degrees }}"
                   gridFrameStyle="0" showAnnotation="1" annotationFormat="8"
                   annotationExpression="{{ page.grid_label }}" frameAnnotationDistance="1"
                   leftAnnotationDisplay="1" leftAnnotationPosition="1" leftAnnotationDirection="1"
                   bottomAnnotationDisplay="2" bottomAnnotationPosition="1" bottomAnnotationDirection="0"
                   topAnnotationDisplay="3" rightAnnotationDisplay="3">
    <lineStyle>{% call parts.symbol("line") %}{{ parts.line("#77777760", 0.12) }}{% endcall %}</lineStyle>
    {{ parts.reference_system("EPSG:4326") }}
    {{ text_style(7.5) }}
  </ComposerMapGrid>
  {% endcall %}

  {% call item(65642, words.legend, 221, top - 1, 66, 108, 2, {"map_uuid": layout.map_uuid,
               "title": "", "boxSpace": 1, "symbolWidth": 7, "symbolHeight": 3.2, "columnCount": 1,
               "resizeToContents": 1, "rasterBorder": 1, "rasterBorderColor": "119,119,119,255",
               "rasterBorderWidth": 0.1, "fontColor": "#222222", "symbolAlignment": 1}) %}
  <styles>
    {% for name, margin in (("title", 0), ("group", 2), ("subgroup", 0), ("symbol", 0.9), ("symbolLabel", 0.9)) %}
    <style name="{{ name }}" alignment="1" marginTop="{{ margin }}"
           marginLeft="{{ 2 if name == 'symbolLabel' else 0 }}">
      <styleFont description="{{ font(8) }}" style=""/>
    </style>
    {% endfor %}
  </styles>
  <layer-tree-group>
    {% for layer in layout.legend %}
    <layer-tree-layer id="{{ layer.id }}" name="{{ layer.name }}" source="{{ layer.source }}"
                      providerKey="{{ layer.provider }}" checked="Qt::Checked" expanded="1">
      <customproperties>
        {% if layer.provider == "gdal" %}
        {# The page's title names it. Row 0 is the band's name, and the largest class goes on top. #}
        {{ parts.options({"legend/title-style": "hidden",
                          "legend/node-order": range(layer.style.stops, 0, -1) | join(",")}) }}
        {% else %}
        {{ parts.options({"legend/title-label": layer.name | truncate(42, true, "…", 0) | literal}) }}
        {% endif %}
      </customproperties>
    </layer-tree-layer>
    {% endfor %}
  </layer-tree-group>
  {% endcall %}

  {% call item(65646, words.scale, 18, top + height - 11, 50, 9, 3, {"mapUuid": layout.map_uuid,
               "background": "true", "style": "Single Box", "numSegments": 2, "numSegmentsLeft": 0,
               "numUnitsPerSegment": page.scale.segment, "unitType": page.scale.kind,
               "unitLabel": page.scale.unit, "numMapUnitsPerScaleBarUnit": 1, "segmentSizeMode": 0,
               "height": 1.6, "labelBarSpace": 1.2, "boxContentSpace": 1.2, "outlineWidth": 0.2}) %}
  {{ text_style(7.5) }}
  <numericFormat id="basic">
    <Option type="Map">
      <Option type="QChar" name="decimal_separator" value="{{ words.decimal }}"/>
      <Option type="bool" name="show_thousand_separator" value="false"/>
    </Option>
  </numericFormat>
  {% endcall %}

  {% call item(65640, words.north, 266, top + height - 14, 10, 14, 4, {"mapUuid": layout.map_uuid,
               "file": ":/images/north_arrows/layout_default_north_arrow.svg", "northMode": 1,
               "mode": 0, "resizeMode": 0, "pictureWidth": 10, "pictureHeight": 14}) %}
  {% endcall %}

  {% if locator %}
  {% call item(65639, words.locator, 222, top + height - 38, 38, 38, 4, {"frame": "true",
               "background": "true", "keepLayerSet": "true", "drawCanvasItems": "false"},
               paper=(223, 234, 242)) %}
  <Extent{{ page.locator_extent | xmlattr }}/>
  <crs>{{ parts.reference_system(locator.crs) }}</crs>
  {{ layer_set([locator]) }}
  <ComposerMapOverview name="{{ words.map }}" uuid="{{ new_uuid() }}" show="1" position="3"
                       frameMap="{{ layout.map_uuid }}">
    {% call parts.symbol("fill") %}{{ parts.fill("#d55e0030") }}{{ parts.line("#d55e00", 0.35) }}{% endcall %}
  </ComposerMapOverview>
  {% endcall %}
  {% endif %}
</Layout>
{% endmacro %}
