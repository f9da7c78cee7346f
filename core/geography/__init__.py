"""Where feeders can run and substations can stand: streets, barriers and available land."""
