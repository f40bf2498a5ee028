"""Results as folders of files: solutions, summaries, tables and figures."""
