"""JSON Schemas of lab and study files, made from the models that validate them."""

from gmpls_emu.schemas.generator import json_schema

__all__ = ["json_schema"]
