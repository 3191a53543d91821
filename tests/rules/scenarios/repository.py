"""Settings without effect, and deliveries of a folder that cannot be checked."""

import lbkconv
from tests.interlis.constraints.building import x
from tests.rules.frame import fires, fires_in_each
from tests.support import check, transfer, write_model, write_transfer

TOPIC = "CLASS Barrier = height : 0 .. 9; END Barrier;"


@fires_in_each(
    ("config.unused", "misspelt_section", "settings.ini", '["M.T.Barrier.hight"]\ntype="off"\n'),
    ("config.unused", "misspelt_class", "lbkconv.toml", '[[override]]\nclasses = ["Barier"]\nseverity.value = "off"\n'),
)
def with_settings(folder, name, settings):
    (folder / name).write_text(settings, encoding="utf-8")
    return check(folder, TOPIC, x.Barrier("w1"), config=folder / name)


@fires("file.not-checked")
def delivery_with_a_faulty_model(folder):
    write_model(folder, TOPIC)
    write_transfer(folder, x.Barrier("w1"))
    model = 'INTERLIS 2.3; MODEL Faulty AT "https://example.org" VERSION "1" = END Other.'
    (folder / "Faulty.ili").write_text(model, encoding="utf-8")
    (folder / "other.xtf").write_text(transfer().replace('NAME="M"', 'NAME="Faulty"'), encoding="utf-8")
    return lbkconv.validate(folder)
