"""From a config to the record of a run. Nothing here knows any particular problem."""
