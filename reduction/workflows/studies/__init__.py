"""Studies: from a study file and its folder of runs to figures, tables and documents.

`plan` lists the runs, `loading` reduces them or takes them from the `cache`, and `presenting` builds and writes what
is drawn from them. Loading is slow and presenting is quick, so a window loads once and presents at each edit.
"""
