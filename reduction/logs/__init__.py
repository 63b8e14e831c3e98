"""Reading logs, heatbench's own and other programs', in blocks.

A file is understood from its first lines, in stages. Each stage is a folder, and imports only from earlier ones:

1. `opening` makes delimited lines of it, through `sources` for each kind of file, `sheets` for what was typed on a
   sheet, and `captures` for what a terminal saved.
2. `layout` finds the separator, the first row, the headings, the units and the decimal marks.
3. `rows` splits all the lines into cells, and skips those that are no rows.
4. `time` scores the columns that may hold the time, and reads the best.
5. `reshaping` gives each series of a long table a column, and the result goes through stages 2 to 4 again.

All of them judge single cells by `cells`, and names and units by `headings`. A stage takes the likeliest reading, and
says in `notices` what it guessed or skipped, with the setting that overrules it.

`log_table` runs the stages. `converting` makes a clean table of the result, and `log_reader` a rig's channels, with
the rows' `labels` and with other logs by `merging`.
"""
