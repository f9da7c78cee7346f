"""The map layers of a result, as GeoDataFrames."""
