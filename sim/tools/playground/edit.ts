import { type Document, isAlias, isMap, isScalar, parseDocument } from "yaml";
import { InputError } from "../../engine/parameters/errors.ts";
import { readParameter } from "../../engine/parameters/read.ts";
import { parseValue, parseYaml } from "../../engine/scenario/yaml.ts";
import type { Panel, Setup } from "./messages.ts";

/** A scenario's text after `change`, with its comments and its order of keys. Throws an InputError unless it is valid YAML. */
export function edited(text: string, change: (document: Document) => void): string {
  parseYaml(text, (line) => `Line ${line} of the scenario`);
  const document = parseDocument(text, { merge: true });
  change(document);
  return document
    .toString({ lineWidth: 0 })
    .replace(/\[ (.*) \]$/gm, (line, items) => (/#/.test(line) ? line : `[${items}]`));
}

/** The setup once a control holds `written`, which is YAML, or empty for the default. Throws an InputError if it is refused. */
export function withControl(
  setup: Setup,
  { controls, selectors, clockHz }: Panel,
  path: string,
  written: string,
): Setup {
  const value = written.trim() === "" ? null : parseValue(written, path);
  const { declaration, value: old } = controls.find((control) => control.path === path) ?? {};
  const fail = (_: unknown, reason: string): never => {
    throw new InputError(`${path}: ${reason}`);
  };
  if (declaration && value !== null)
    readParameter(declaration, value, [], { clockHz, fail, open: fail, isOverridden: () => false, record() {} });
  const text = edited(setup.text, (document) => setValue(document, path, value, selectors));
  // The two policies change places.
  return { ...setup, text, rival: path === "policy.name" && value === setup.rival ? String(old) : setup.rival };
}

/** Writes one value; null removes its key. A new variant loses the keys that only the old one had. */
export function setValue(document: Document, dotted: string, value: unknown, selectors: Panel["selectors"]): void {
  const path = dotted.split(".");
  for (let depth = 1; depth < path.length; depth++) {
    const place = path.slice(0, depth);
    const selector = selectors[place.join(".")];
    const isChoosing = depth === path.length - 1 && path[depth] === selector?.key;
    const node = document.getIn(place, true);
    if (isAlias(node)) document.setIn(place, document.createNode(node.toJS(document)));
    // `policy: mbg` stands for `policy: { name: mbg }`. Further down, a sweep of one of its keys would wipe out a bare name.
    if (
      isChoosing &&
      (depth === 1 || !selector.keysOf[String(value)]?.length) &&
      (node === undefined || isScalar(node))
    ) {
      document.setIn(place, value);
      return;
    }
    if (isScalar(node))
      document.setIn(place, document.createNode(selector && node.value ? { [selector.key]: node.value } : {}));
    if (isChoosing && isMap(node)) {
      const kept = [selector.key, ...(selector.keysOf[String(value)] ?? [])];
      node.items = node.items.filter(({ key }) => kept.includes(String(key)));
    }
  }
  if (value !== null)
    document.setIn(path, typeof value === "object" ? document.createNode(value, { flow: true }) : value);
  else if (document.hasIn(path)) {
    document.deleteIn(path);
    // An empty group, such as `live: {}`, would still count as given.
    const group = document.getIn(path.slice(0, -1));
    if (path.length > 2 && isMap(group) && group.items.length === 0)
      setValue(document, path.slice(0, -1).join("."), null, selectors);
  }
}
