"""Which fields a translation must share with its original."""

from dataclasses import fields, is_dataclass

from lbkconv.interlis.compiler.parser.translation_fields import COMPARED, differing_fields
from lbkconv.interlis.model import constraints, definitions, expressions, types
from lbkconv.interlis.model.records import record

LEFT_OUT = {
    "Definition": {"name", "parent", "line", "meta", "translation_of"},
    "Unit": {"short_name"},
    "Function": {"parameters"},
    "Declaration": {"members"},
    "Attribute": {"holder"},
    "ClassDef": {"attributes", "roles", "parameters", "oid"},
    "Container": {"classes", "domains", "units", "functions", "definitions"},
    "Topic": {"oid", "basket_oid", "states_oid", "states_basket_oid"},
    "Model": {"language", "uri", "version", "xmlns", "file", "file_text", "origin", "predefined", "topics", "contexts"},
    "Constraint": {"name", "owner", "source", "line", "meta"},
    "ViewBase": {"name", "extends"},
    "EnumConstant": {"value"},
    "Parameter": {"name"},
    "Step": {"name"},
    "Path": {"type"},
    "EnumType": {"value_meta", "base"},
    "FormatField": {"name"},
    "LineType": {"vertex"},
}


def test_each_field_is_either_compared_or_knowingly_left_out():
    for module in (constraints, definitions, expressions, types):
        for record_class in filter(is_dataclass, vars(module).values()):
            decided = []
            for level in record_class.__mro__:
                decided += COMPARED.get(level, ())
                decided += LEFT_OUT.get(level.__name__, ())
            assert sorted(decided) == sorted(field.name for field in fields(record_class)), record_class


def test_a_new_field_does_not_fail_a_translation():
    @record(kw_only=True)
    class StampedModel(definitions.Model):
        stamp: int = 0

    original = StampedModel(name="Bahn", stamp=1)
    assert list(differing_fields(StampedModel(name="Rail", stamp=2), original)) == []
    assert list(differing_fields(StampedModel(name="Rail", kind="TYPE"), original)) == [(StampedModel, "kind")]
