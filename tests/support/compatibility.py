"""What in a new OpenAPI schema would break a program written against an old one."""


def resolved(schema, node):
    while "$ref" in node or len(node.get("allOf", ())) == 1:
        inner = (
            node["allOf"][0]
            if "allOf" in node
            else schema["components"]["schemas"][node["$ref"].split("/")[-1]]
        )
        node = {key: value for key, value in node.items() if key not in ("$ref", "allOf")} | inner
    return node


class Comparison:
    def __init__(self, old, new):
        self.old, self.new = old, new

    def breaks(self):
        for path, methods in self.old["paths"].items():
            for method, before in methods.items():
                at, after = f"{method.upper()} {path}", self.new["paths"].get(path, {}).get(method)
                yield from self.operation(at, before, after) if after else [f"{at} is gone"]

    def operation(self, at, before, after):
        old, new = ({(p["in"], p["name"]): p for p in side.get("parameters", ())} for side in (before, after))
        yield from (f"{at}: parameter {name} is gone" for _, name in old.keys() - new.keys())
        for key, parameter in new.items():
            if parameter.get("required") and not old.get(key, {}).get("required"):
                yield f"{at}: parameter {key[1]} is now required"
            if key in old:
                yield from self.shape(
                    f"{at}: parameter {key[1]}", old[key]["schema"], parameter["schema"], sent=True
                )
        yield from self.content(
            f"{at} body", before.get("requestBody", {}), after.get("requestBody", {}), sent=True
        )
        for status, answer in before["responses"].items():
            yield from self.content(f"{at} {status}", answer, after["responses"].get(status, {}), sent=False)

    def content(self, at, before, after, *, sent):
        for media_type, described in before.get("content", {}).items():
            if now := after.get("content", {}).get(media_type):
                # Text was once called binary. It is the same bytes.
                mended = {"format": None} if media_type.startswith("text/") else {}
                yield from self.shape(at, described["schema"] | mended, now["schema"], sent=sent)
            else:
                yield f"{at}: {media_type} is gone"

    def shape(self, at, before, after, *, sent):
        """What a program sends may only widen. What it reads may gain keys and values, but lose none."""
        before, after = resolved(self.old, before), resolved(self.new, after)
        wide, narrow = (after, before) if sent else (before, after)
        if before.get("type") != after.get("type") or before.get("format") != after.get("format"):
            yield f"{at} has another type"
        if narrow.get("nullable") and not wide.get("nullable"):
            yield f"{at} changed whether it may be null"
        if sent and "enum" in after and not set(before.get("enum", [None])) <= set(after["enum"]):
            yield f"{at} takes fewer values"
        for limit, stricter in (("maxLength", min), ("maxItems", min), ("maximum", min), ("minimum", max)):
            if (
                sent
                and limit in after
                and (limit not in before or stricter(before[limit], after[limit]) != before[limit])
            ):
                yield f"{at} has a stricter {limit}"
        for name in sorted(set(wide.get("required", ())) - set(narrow.get("required", ()))):
            yield f"{at}.{name} changed whether it is required"
        for name, inner in before.get("properties", {}).items():
            now = after.get("properties", {}).get(name)
            yield from (
                self.shape(f"{at}.{name}", inner, now, sent=sent)
                if now is not None
                else [f"{at}.{name} is gone"]
            )
        for part in ("items", "additionalProperties"):
            if isinstance(before.get(part), dict) and isinstance(after.get(part), dict):
                yield from self.shape(f"{at}[]", before[part], after[part], sent=sent)
