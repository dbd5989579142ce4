import { storeName } from "../model/shared-stores";

// A statement that starts its line and assigns `name`, `name.field` or `name[key]`, a function statement, or an annotated type.
const DEFINITION =
  /^[ \t]*(?:function[ \t]+(?:_G\.)?(\w+(?:[.:]\w+)?)[ \t]*\(|(?:_G\.)?([A-Za-z_]\w*(?:\.\w+)?)[ \t]*=(?![^\r\n]*,[ \t]*$)|---[ \t]*@(?:class|alias)[ \t]+(?:\(\w+\)[ \t]*)?([\w.]+)|local[ \t]+(?:function[ \t]+)?(\w+)|([\w.]+)\[[^\r\n=]{1,80}\][ \t]*=)/gm;

/** Names that the text may define for other files: `Config`, `game.spawn`, `@Player` for an annotated type. */
export function scanDefinitions(text: string): Set<string> {
  const names = new Set<string>();
  const locals = new Set(["self"]);
  for (let match = DEFINITION.exec(text); match; match = DEFINITION.exec(text)) {
    const { 1: declared, 2: assigned, 3: type, 4: local, 5: stored } = match;
    const name = declared?.replace(":", ".") ?? assigned;
    const dot = name?.indexOf(".") ?? -1;
    if (local) locals.add(local);
    else if (stored) {
      if (!locals.has(stored) && !stored.startsWith("self."))
        names.add(storeName(stored.slice(stored.lastIndexOf(".") + 1)));
    } else if (type) names.add(`@${type}`);
    else if (name && !locals.has(dot < 0 ? name : name.slice(0, dot))) names.add(name);
  }
  return names;
}
