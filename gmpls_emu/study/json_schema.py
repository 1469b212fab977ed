"""The JSON Schema of a study file, for editors."""

from pydantic import BaseModel

from gmpls_emu.lab.schema import Lab
from gmpls_emu.schemas.descriptions import describe
from gmpls_emu.schemas.forms import Schema, offering
from gmpls_emu.schemas.generator import definitions_of, file_schema
from gmpls_emu.study.kinds import KINDS
from gmpls_emu.study.schema import Study


def study_schema() -> Schema:
    definitions = definitions_of(Lab)
    for each in definitions.values():  # `set` and `sweep` may supply any key of a study's lab
        each.pop("required", None)
    definitions |= definitions_of(Study)
    definitions["Study"]["properties"]["kind"]["anyOf"][0] |= offering(KINDS)
    _offer_dotted_keys(definitions)
    return file_schema("study", definitions)


def _offer_dotted_keys(definitions: dict[str, Schema]) -> None:
    """For completion alone: any other key is allowed too."""
    dotted = {}
    for key, field in Lab.model_fields.items():
        dotted[key] = {"description": describe(Lab, key)}
        for section in (field.annotation, *getattr(field.annotation, "__args__", ())):
            if isinstance(section, type) and issubclass(section, BaseModel) and key != "events":
                dotted |= {
                    f"{key}.{k}": {"description": describe(section, k)}
                    for k in section.model_fields
                }
    definitions["LabKeys"] = {"properties": dotted}
    for model in ("Study", "Quick"):
        for key in ("set", "sweep"):
            definitions[model]["properties"][key]["allOf"] = [{"$ref": "#/definitions/LabKeys"}]
