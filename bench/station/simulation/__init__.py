"""From a config to the simulated lab that it describes."""
