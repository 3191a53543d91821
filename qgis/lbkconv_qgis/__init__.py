"""lbkconv in QGIS 3.22 and later. It runs the command in another process, and holds no rule.

`lbkconv qgis-plugin` packs this folder, and adds `metadata.txt`, `installation.json` and `words.json`.
"""


def classFactory(iface):
    """Give QGIS the plug-in."""
    from .plugin import Plugin

    return Plugin(iface)
