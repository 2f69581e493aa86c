<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.16" labelsEnabled="0">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" alphaBand="-1" opacity="1"
                  classificationMin="1.2191869020462036" classificationMax="3.888580560684204">
    <minMaxOrigin><limits>None</limits><extent>WholeRaster</extent></minMaxOrigin>
    <rastershader>
      <colorrampshader colorRampType="INTERPOLATED" classificationMode="1" clip="0"
                       minimumValue="1.2191869020462036" maximumValue="3.888580560684204">
        <colorramp type="gradient" name="[source]">
          <Option type="Map">
  <Option type="QString" name="color1" value="252,251,253,255"/>
  <Option type="QString" name="color2" value="106,81,163,255"/>
  <Option type="QString" name="stops" value="0.166667;239,237,245,255:0.333333;218,218,235,255:0.500000;188,189,220,255:0.666667;158,154,200,255:0.833333;128,125,186,255"/>
  <Option type="QString" name="discrete" value="0"/>
  <Option type="QString" name="rampType" value="gradient"/>
</Option>

        </colorramp>
        <item value="1.2191869020462036" color="#fcfbfd" alpha="255" label="1.22 L/s/km²"/>
        <item value="1.664085845152537" color="#efedf5" alpha="255" label="1.66 L/s/km²"/>
        <item value="2.1089847882588706" color="#dadaeb" alpha="255" label="2.11 L/s/km²"/>
        <item value="2.553883731365204" color="#bcbddc" alpha="255" label="2.55 L/s/km²"/>
        <item value="2.9987826744715376" color="#9e9ac8" alpha="255" label="3 L/s/km²"/>
        <item value="3.443681617577871" color="#807dba" alpha="255" label="3.44 L/s/km²"/>
        <item value="3.888580560684204" color="#6a51a3" alpha="255" label="3.89 L/s/km²"/>
        <rampLegendSettings useContinuousLegend="1" orientation="2"
                            direction="0" suffix=" L/s/km²">
          <numericFormat id="basic">
            <Option type="Map">
              <Option type="int" name="decimals" value="3"/>
              <Option type="int" name="rounding_type" value="1"/>
              <Option type="bool" name="show_thousand_separator" value="false"/>
              <Option type="bool" name="show_trailing_zeros" value="false"/>
            </Option>
          </numericFormat>
        </rampLegendSettings>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
</qgis>