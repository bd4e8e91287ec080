"""A tab without a browser. It asks the real app for a page, and calls its callbacks as Dash's own script would."""

import json
from urllib.parse import urlsplit

from tests.worked.reading import dash_view


def _within(node):
    if isinstance(node, list):
        for child in node:
            yield from _within(child)
    elif isinstance(node, dict) and "props" in node:
        yield node
        yield from _within(node["props"].get("children"))


def _key(component_id):
    return component_id if isinstance(component_id, str) else json.dumps(component_id, sort_keys=True, separators=",:")


def _outputs(callback):
    named = [] if callback.get("no_output") else callback["output"].strip(".").split("...")
    return [dict(zip(("id", "property"), each.rsplit(".", 1), strict=True)) for each in named]


class Tab:
    def __init__(self, client, address):
        self.client = client
        self._callbacks = [each for each in client.get("/_dash-dependencies").json if not each["clientside_function"]]
        self.open(address)

    def open(self, address):
        self._layout, self.sent_to, self.download = self.client.get("/_dash-layout").json, None, None
        parts = urlsplit(address)
        self.change(self.find(type="Location"), pathname=parts.path, search=f"?{parts.query}")

    @property
    def view(self):
        return dash_view(self.find(type="Main"))

    def find(self, type=None, label=None):
        def fits(node):
            names = [node["props"].get(key) for key in ("label", "aria-label", "children")]
            is_a_control = label in names and "id" in node["props"]
            return type in (None, node["type"]) and (label is None or is_a_control)

        return next(filter(fits, _within(self._layout)))

    def fill(self, values):
        """By their labels. A list to choose from takes the text of an option, or a list of several."""
        for label, value in values.items():
            field = self.find(label=label)
            options = {option["label"]: option["value"] for option in field["props"].get("data", ())}
            chosen = [options[each] for each in value] if isinstance(value, list) else options.get(value, str(value))
            self.change(field, value=chosen)

    def press(self, text):
        button = self.find("Button", text)
        self.change(button, n_clicks=(button["props"].get("n_clicks") or 0) + 1)

    def change(self, component, **props):
        self.set(_key(component["props"]["id"]), **props)

    def set(self, key, **props):
        waiting = self._updated({key: props})
        while waiting:
            number = next(iter(waiting))
            waiting |= self._updated(self._call(self._callbacks[number], waiting.pop(number)))

    @property
    def _by_id(self):
        return {_key(each["props"]["id"]): each["props"] for each in _within(self._layout) if "id" in each["props"]}

    def _updated(self, changes):
        """Makes the changes, and returns the callbacks that are now due, each with the inputs that changed."""
        changed, appeared = set(), set()
        for key, props in changes.items():
            if key in self._by_id:
                self._by_id[key].update(props)
            changed |= {f"{key}.{name}" for name in props}
            appeared |= {_key(each["props"].get("id", "")) for each in _within(props.get("children"))}
            assert all(note["color"] != "red" for note in props.get("sendNotifications", ())), props
            if isinstance(data := props.get("data"), dict):
                self.sent_to, self.download = data.get("to", self.sent_to), data.get("content", self.download)
        due, present = {}, self._by_id
        for number, callback in enumerate(self._callbacks):
            ids = {each["id"] for each in (*callback["inputs"], *_outputs(callback))}
            causes = changed & {f"{each['id']}.{each['property']}" for each in callback["inputs"]}
            if ids <= present.keys() and (causes or (ids & appeared and not callback["prevent_initial_call"])):
                due[number] = sorted(causes)
        return due

    def _call(self, callback, causes):
        present = self._by_id

        def read(wanted):
            name = wanted["property"]
            if wanted["id"] in present:
                return wanted | {"value": present[wanted["id"]].get(name)}
            pattern = {key: value for key, value in json.loads(wanted["id"]).items() if value != ["ALL"]}
            matches = (each for each in present.values() if isinstance(each["id"], dict))
            return [
                {"id": each["id"], "property": name, "value": each.get(name)}
                for each in matches
                if pattern.items() <= each["id"].items()
            ]

        outputs = _outputs(callback)
        request = {
            "output": callback["output"],
            "outputs": outputs[0] if len(outputs) == 1 and not callback["output"].startswith("..") else outputs,
            "inputs": [read(each) for each in callback["inputs"]],
            "state": [read(each) for each in callback["state"]],
            "changedPropIds": causes,
        }
        reply = self.client.post("/_dash-update-component", json=request)
        assert reply.status_code in (200, 204), reply.text
        return {} if reply.status_code == 204 else reply.json.get("sideUpdate", {}) | reply.json.get("response", {})
