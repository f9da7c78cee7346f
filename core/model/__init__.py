"""The plain records that the other folders hand to each other. They know no solver and no GIS."""
