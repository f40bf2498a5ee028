"""Many solves at once: workers, leg tables, the result store, searches and fleets."""
