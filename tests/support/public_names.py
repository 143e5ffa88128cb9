"""Every name that users may rely on. Run this file to print the list that a release keeps."""

import inspect

from support.generated_docs import config_sections, table_groups
from yearclass import api


def public_names():
    for model, path in config_sections():
        for name, field in model.model_fields.items():
            yield f"config {f'{path}.{field.alias or name}'.lstrip('.')}"
    for schemas in table_groups().values():
        for schema in schemas:
            yield from (f"column {schema.name}.{it.name} {it.kind}" for it in schema.columns)
    for name in api.__all__:
        yield f"api {name}"
        if name not in ("Declined", "InputError"):
            for at, it in enumerate(inspect.signature(getattr(api, name)).parameters.values()):
                yield f"api {name} {it.name} {'keyword' if it.kind == it.KEYWORD_ONLY else at}"


if __name__ == "__main__":
    print("\n".join(sorted(public_names())))
