"""QGIS projects, styles and the plugin's zip."""
