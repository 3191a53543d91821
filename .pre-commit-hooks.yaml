- id: lbkconv
  name: lbkconv validate
  description: Check railway noise data and other INTERLIS deliveries.
  language: python
  entry: lbkconv validate --separate
  files: '(?i)\.(xtf|itf|xml|gz|zip|gpkg|json|shp|shx|dbf|prj|cpg|tab|dat|map|id|mif|mid|csv|tsv|txt|md|xls[xmb]?|ods)$'
  # One run for all files, so that the parts of a table are checked once.
  require_serial: true
