"""What a sweep found, and the tables and charts that show it, as plain data."""
