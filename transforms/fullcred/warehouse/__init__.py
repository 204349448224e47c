"""DuckDB: what is loaded, the member and plan tables made from it, and a copy of every release."""
