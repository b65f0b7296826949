"""From TOML to checked experiments, and from their grids to rows."""
