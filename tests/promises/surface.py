"""Lists what the installed package offers: signatures, commands and the keys of its files.

`stored/surface.json` is this list for the released commit. The same code makes both, so it uses
only names that both have.
"""

import importlib
import inspect
import json

import typer

SCAPY = "gmpls_emu.testing.scapy_layers"
NAMES = {
    "gmpls_emu": None,  # all of `__all__`
    "gmpls_emu.recovery.reroute": ["Reroute", "IgpReroute"],
    "gmpls_emu.runtime.run": ["run"],
    "gmpls_emu.runtime.containers.keeper": ["main"],
    "gmpls_emu.runtime.containers.member": ["main"],
    "gmpls_emu.study.run": ["run_study", "reproduce", "Reproduction"],
    "gmpls_emu.study.results": ["Results"],
    "gmpls_emu.study.measures": ["Share", "Mean", "Curve", "Trial"],
    "gmpls_emu.study.statistics": ["Estimate", "Sample", "difference", "ratio", "pool"],
    "gmpls_emu.study.claims": ["greater", "times_greater", "ordered", "alike", "near", "within"],
    f"{SCAPY}.rsvp": ["wavelength", "object_layer"],
    "gmpls_emu.testing.plugin": ["LabStarter"],
    "gmpls_emu.testing.lab": ["RunningLab"],
}
# Of these classes, only what the manual named is promised.
MEMBERS = {
    "RoutingPolicy": ["cost", "route"],
    "WavelengthSelection": ["choose"],
    "RestorationScheme": ["failed", "attempt_failed", "restored", "output_failed", "input_failed"],
    "Reroute": ["failed", "attempt_failed", "restored", "restore", "back_off"],
    "IgpReroute": ["restore"],
    "Result": ["ok", "lightpath"],
    "Reproduction": ["violations"],
    "Sample": ["estimate"],
    "Estimate": ["value", "low", "high"],
    "Results": ["sample", "rows", "violations"],
    "LabStarter": ["__call__"],
}
FOR_THE_PLUGIN = {"RunningLab.start", "RunningLab.final_audit", "RunningLab.close"}


def parameters(function):
    """Each as `name`, `name=default`, `*name` or `**name`; a lone `*` starts the keyword-only."""
    found = []
    for each in inspect.signature(function).parameters.values():
        if each.kind is each.KEYWORD_ONLY and not any(text[0] == "*" for text in found):
            found.append("*")
        found.append(str(each.replace(annotation=each.empty)))
    return found


def signatures():
    found = {}
    for path, names in NAMES.items():
        module = importlib.import_module(path)
        for name in names or module.__all__:
            thing, label = getattr(module, name), f"{path}:{name}"
            if not isinstance(thing, type):
                found[label] = parameters(thing)
                continue
            made_by_users = path.endswith(".measures")
            found[label] = parameters(thing) if made_by_users else []
            own = [member for member in vars(thing) if member[0] != "_"]
            for member in MEMBERS.get(name, own):
                if f"{name}.{member}" not in FOR_THE_PLUGIN:
                    value = getattr(thing, member)
                    found[f"{label}.{member}"] = parameters(value) if callable(value) else []
    return found


def scapy_fields():
    from scapy.packet import Packet

    found = {}
    for part in ("rsvp", "ospf"):
        module = importlib.import_module(f"{SCAPY}.{part}")
        for name, thing in vars(module).items():
            layer = isinstance(thing, type) and issubclass(thing, Packet)
            if layer and name[0] != "_" and thing.fields_desc and name != "IP":
                found[f"{part}.{name}"] = [field.name for field in thing.fields_desc]
    return found


def commands():
    """For each command: its arguments in order, and each flag with what follows it."""
    from gmpls_emu.cli.app import build

    def walk(words, command):
        arguments, flags = [], {}
        for each in command.params:
            if each.param_type_name == "argument":
                arguments.append("required" if each.required else "optional")
                continue
            takes = "nothing" if each.is_flag else "values" if each.multiple else "a value"
            takes += ", required" if each.required else ""
            flags |= dict.fromkeys([*each.opts, *each.secondary_opts], takes)
        yield " ".join(words), {"arguments": arguments, "flags": flags}
        for name, child in getattr(command, "commands", {}).items():
            yield from walk([*words, name], child)

    return dict(walk(["gmpls-emu"], typer.main.get_command(build())))


def file_keys():
    from gmpls_emu import Result, load_lab
    from gmpls_emu.runtime.containers.config import load_config
    from gmpls_emu.study.schema import Study

    node = inspect.signature(load_config, eval_str=True).return_annotation
    models = {"lab": type(load_lab("square")), "node": node, "study": Study, "result": Result}
    return {name: sorted(set(_keys(model))) for name, model in models.items()}


def _keys(annotation, prefix=""):
    for name, field in getattr(annotation, "model_fields", {}).items():
        key = prefix + (field.alias or name)
        yield key
        yield from _keys(field.annotation, key + ".")
    for part in getattr(annotation, "__args__", ()):
        yield from _keys(part, prefix)


if __name__ == "__main__":
    parts = (signatures, scapy_fields, commands, file_keys)
    print("{")
    for part in parts:
        rows = ",\n".join(f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in part().items())
        print(f' "{part.__name__}": {{\n{rows}\n }}' + "," * (part is not parts[-1]))
    print("}")
