"""What a reader sees: charts, tables and controls."""
