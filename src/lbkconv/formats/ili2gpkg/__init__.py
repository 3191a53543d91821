"""GeoPackages that ili2gpkg made, which are read and never written.

Their `T_ILI2DB_*` tables hold the models, and say which table and column stands for which class and attribute.
`mapping` reads those, `rows` gives the other tables by column, `members` turns the rows of one class into the columns
of a Dataset, and `leftovers` names whatever that has not taken.
"""
