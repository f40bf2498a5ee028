"""Reading tables as people save them, and writing files whole or not at all.

A reader's steps, each built on those before it:

- `text`: bytes to lines. `fields`, `numbers`: a line to fields, and a field to a number.
- `rows`: a line's fields, with its place for errors. `skipped`: comments that look like rows.
- `units`, `headings`, `header`: which field is which column, and in what unit.
- `record`: a row read by its columns' names.

Start from `table` for a table with columns, and from `loose_rows` for rows of differing widths.
`atomic`, `folder`, `csv_text` and `json_text` write; `stored` reads back what was written.
"""
