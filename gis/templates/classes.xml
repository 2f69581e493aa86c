<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" alphaBand="-1" opacity="1"
                  classificationMin="{{ low }}" classificationMax="{{ high }}">
    <minMaxOrigin><limits>None</limits><extent>WholeRaster</extent></minMaxOrigin>
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0"
                       minimumValue="{{ low }}" maximumValue="{{ high }}">
        {% for stop in stops %}
        <item value="{{ stop.value }}" color="{{ stop.colour }}" alpha="255" label="{{ stop.label }}"/>
        {% endfor %}
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
  {% if smooth %}
  <rasterresampler maxOversampling="2" zoomedInResampler="bilinear"/>
  <resamplingStage>provider</resamplingStage>
  <provider>
    <resampling enabled="true" maxOversampling="2" zoomedInResamplingMethod="bilinear"
                zoomedOutResamplingMethod="nearestNeighbour"/>
  </provider>
  {% endif %}
</pipe>
