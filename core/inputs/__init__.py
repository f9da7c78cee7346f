"""Reading a study's layers into clean records in the working coordinate system."""
