from lcasim.model.paths import relative_if_possible as relative_if_possible
