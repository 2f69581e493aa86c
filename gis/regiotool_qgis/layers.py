"""Hand QGIS's layers to regiotool as files, and bring an atlas into the open project."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeatureRequest,
    QgsGeometry,
    QgsLayerTree,
    QgsLayerTreeGroup,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProject,
    QgsVectorFileWriter,
    QgsWkbTypes,
)

from .language import tr

# Made on import, in the main thread. QGIS 3.22 caches each CRS, and one first made in a worker
# thread is emptied when that thread retires: transformations then do nothing, silently.
LONLAT = QgsCoordinateReferenceSystem("EPSG:4326")


def forget_worker_crs() -> None:
    """Call in the main thread before loading results, lest they share a worker thread's CRS."""
    QgsCoordinateReferenceSystem.invalidateCache()
    QgsCoordinateReferenceSystem(LONLAT.authid())  # cached again, as the main thread's


def to_lonlat(
    geometry: QgsGeometry, crs: QgsCoordinateReferenceSystem, context: QgsProcessingContext
) -> QgsGeometry:
    """A geometry without curves or heights, moved by the project's datum transformations."""
    plain = QgsGeometry(geometry.constGet().segmentize())
    plain.get().dropZValue()
    plain.get().dropMValue()
    transform = QgsCoordinateTransform(crs, LONLAT, context.transformContext())
    if not transform.isValid():
        raise QgsProcessingException(
            tr(
                "QGIS cannot go from {crs} to WGS 84. Check the CRS, or restart QGIS.",
                crs=crs.authid() or tr("this CRS"),
            )
        )
    try:
        plain.transform(transform)
    except QgsCsException as error:
        raise QgsProcessingException(
            tr(
                "{point} is no place in {crs}. Check the coordinates and their CRS.",
                point=geometry.centroid().asWkt(3),
                crs=crs.authid() or tr("this CRS"),
            )
        ) from error
    return plain


def write_source(
    source: QgsProcessingFeatureSource, path: Path, context: QgsProcessingContext
) -> None:
    """Save any source, such as a selection or a scratch layer, as a GeoPackage in lon/lat."""
    crs = source.sourceCrs()
    if not crs.isValid():
        raise QgsProcessingException(
            tr(
                "The layer {name} has no CRS. Set it in Layer > Set CRS of Layer(s).",
                name=source.sourceName(),
            )
        )
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = "GPKG"
    # With its usual names, the file's own columns would claim a user's "fid" or "geom".
    options.layerOptions = ["FID=regiotool_row", "GEOMETRY_NAME=regiotool_shape"]
    kind = QgsWkbTypes.flatType(QgsWkbTypes.linearType(source.wkbType()))
    writer = QgsVectorFileWriter.create(
        str(path), source.fields(), kind, LONLAT, context.transformContext(), options
    )
    # regiotool mends the self-touching rings of catchments traced from rasters.
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    features = source.getFeatures(QgsFeatureRequest(), unchecked)
    for feature in sorted(features, key=lambda each: each.id()):  # a selection has no order
        if feature.hasGeometry():
            feature.setGeometry(to_lonlat(feature.geometry(), crs, context))
        if not writer.addFeature(feature):
            raise QgsProcessingException(
                tr(
                    "The layer {name} could not be saved: {error}",
                    name=source.sourceName(),
                    error=writer.errorMessage(),
                )
            )
    del writer  # closes the file


def add_atlas(folder: Path, project: QgsProject) -> None:
    """Add the groups and styled layers of an atlas's project to the top of another project."""
    atlas = QgsProject()
    if not atlas.read(str(folder / "atlas.qgz")):
        raise QgsProcessingException(
            tr("The atlas was built, but QGIS reports: {error}", error=atlas.error())
        )
    group = project.layerTreeRoot().insertGroup(0, folder.name)
    _copy_group(atlas.layerTreeRoot(), group, project)


def _copy_group(source: QgsLayerTreeGroup, target: QgsLayerTreeGroup, project: QgsProject) -> None:
    for node in source.children():
        if QgsLayerTree.isGroup(node):
            copy = target.addGroup(node.name())
            _copy_group(node, copy, project)
        else:
            copy = target.addLayer(project.addMapLayer(node.layer().clone(), False))
        copy.setItemVisibilityChecked(node.itemVisibilityChecked())
        copy.setExpanded(node.isExpanded())
    if source.isMutuallyExclusive():
        target.setIsMutuallyExclusive(True)
