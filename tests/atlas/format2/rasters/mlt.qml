<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.16" labelsEnabled="0">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" alphaBand="-1" opacity="1"
                  classificationMin="5.4211015701293945" classificationMax="19.79294204711914">
    <minMaxOrigin><limits>None</limits><extent>WholeRaster</extent></minMaxOrigin>
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0"
                       minimumValue="5.4211015701293945" maximumValue="19.79294204711914">
        <item value="6.0" color="#ffffd9" alpha="255" label="under 6 L/s/km²"/>
        <item value="8.0" color="#f0f9b7" alpha="255" label="6 to 8 L/s/km²"/>
        <item value="10.0" color="#d2edb3" alpha="255" label="8 to 10 L/s/km²"/>
        <item value="12.0" color="#9ed9b8" alpha="255" label="10 to 12 L/s/km²"/>
        <item value="14.0" color="#64c3bf" alpha="255" label="12 to 14 L/s/km²"/>
        <item value="16.0" color="#37abc3" alpha="255" label="14 to 16 L/s/km²"/>
        <item value="18.0" color="#1e8abd" alpha="255" label="16 to 18 L/s/km²"/>
        <item value="inf" color="#225ea8" alpha="255" label="18 L/s/km² or more"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
  <rasterresampler maxOversampling="2" zoomedInResampler="bilinear"/>
  <resamplingStage>provider</resamplingStage>
  <provider>
    <resampling enabled="true" maxOversampling="2" zoomedInResamplingMethod="bilinear"
                zoomedOutResamplingMethod="nearestNeighbour"/>
  </provider>
</pipe>
</qgis>