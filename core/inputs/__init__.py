"""From users' files to clean tables in the working CRS."""
