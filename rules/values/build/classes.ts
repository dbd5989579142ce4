import type { AccessPath } from "../../flow/paths";
import { pathOf } from "../../flow/paths";
import type { CallNode, Expression } from "../../syntax/ast";
import { argumentsOf, fieldName } from "../../syntax/walk";
import { Cell, NOTHING } from "../graph/cell";
import { escapeCell } from "../graph/escape";
import { addPrototype, instancesOf, watchTables } from "../graph/heap";
import { Table } from "../graph/objects";
import { OPEN } from "../kinds";
import { loadedModule } from "../library/module-names";
import type { Builder } from "./builder";
import { fixedBuiltin } from "./guards";

/** Allocation sites of another file's class whose fields a subclass takes over. */
const MAX_INHERITED = 3;

/** For `Builder.once`: the access paths on which the file defines methods. */
function pathsWithMethods({ tree }: Builder): Set<AccessPath | undefined> {
  const paths = new Set<AccessPath | undefined>();
  for (const { parent, parameters } of tree.ofType.Function) {
    const target = parent?.type === "Assign" && parameters[0]?.name === "self" ? parent.targets[0] : undefined;
    if (target?.type === "Index") paths.add(pathOf(target.base));
  }
  paths.delete(undefined);
  return paths;
}

/** What a class library is told to inherit from: `Base:extend()`, `class("Name", Base)`, `Class { __includes = Base }`. */
function basesOf(call: CallNode): Expression[] {
  return argumentsOf(call).flatMap((argument) => {
    const included =
      argument.type === "Table" ? argument.fields.filter((field) => fieldName(field) === "__includes") : [];
    return [argument, ...included.map(({ value }) => value)];
  });
}

/**
 * `local Hero = Base:extend()`, with methods that follow, declares a class. A library makes all its classes at one
 * allocation site, so each declaration gets a table of its own, which inherits from what the call is given and gives.
 */
export function declaredClass(
  builder: Builder,
  target: Expression,
  value: Expression | undefined,
  made: Cell,
): Cell | undefined {
  const { graph } = builder;
  if (
    value?.type !== "Call" ||
    made.fixed ||
    fixedBuiltin(builder, value.callee) ||
    loadedModule(value, graph.environment) !== undefined
  )
    return undefined;
  if (!builder.once(pathsWithMethods).has(pathOf(target))) return undefined;
  const table = new Table("stand-in", target, undefined);
  table.escaped = table.isClass = true;
  const instances = instancesOf(graph, table);
  escapeCell(graph, made);
  for (const base of [made, ...basesOf(value).map((node) => builder.cellOf(node) ?? NOTHING)]) {
    watchTables(graph, base, (prototype) => {
      if (prototype.origin === "instance" && base !== made) return;
      addPrototype(graph, table, prototype);
      // The fields that the base's own methods give its objects.
      const inherited =
        prototype.instances?.objects.slice(0, prototype.place.file === undefined ? 1 : MAX_INHERITED) ?? [];
      for (const object of inherited)
        if (object.kind === "table") addPrototype(graph, instances.objects[0] as Table, object);
    });
  }
  const cell = new Cell();
  graph.add(cell, OPEN);
  graph.addObject(cell, table);
  return cell;
}
