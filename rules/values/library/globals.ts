import { ANY_NUMBER, ANY_STRING, type Cell, objectCell } from "../graph/cell";
import type { Graph } from "../graph/graph";
import { addWrite, givenWrite } from "../graph/heap";
import { Table } from "../graph/objects";
import { hostMember, NOWHERE } from "./host-values";
import { isLibrary, libraryMember } from "./members";

const REDIS_ONLY = new Set(["redis", "cmsgpack"]);

function memberOf(graph: Graph, library: string, name: string): Cell | undefined {
  return libraryMember(library, name) ?? hostMember(graph, library, name);
}

export function libraryCell(graph: Graph, name: string): Cell {
  let table = graph.libraries.get(name);
  if (!table) {
    table = new Table("library", NOWHERE, undefined);
    table.library = name;
    table.members = memberOf.bind(undefined, graph, name);
    table.escaped = true;
    graph.libraries.set(name, table);
  }
  return objectCell(table);
}

/** The keys or the arguments that the client sent. */
export function clientWords(graph: Graph): Cell {
  const list = new Table("call", NOWHERE, undefined);
  addWrite(graph, list, givenWrite(NOWHERE, ANY_NUMBER, ANY_STRING, "fill"));
  return objectCell(list);
}

/** The globals that Redis gives a script, beside its libraries. */
function redisGlobal(graph: Graph, name: string): Cell | undefined {
  if (name === "server") return libraryCell(graph, "redis");
  return name === "KEYS" || name === "ARGV" ? clientWords(graph) : undefined;
}

/** What the runtime itself keeps in a global. */
export function standardGlobal(graph: Graph, name: string): Cell | undefined {
  const onRedis = graph.environment.runtime === "redis";
  if (isLibrary(name)) return onRedis || !REDIS_ONLY.has(name) ? libraryCell(graph, name) : undefined;
  return libraryMember("", name) ?? (onRedis ? redisGlobal(graph, name) : undefined);
}

/** What `require` gives for a module that comes with the runtime. */
export function standardModule(graph: Graph, name: string): Cell | undefined {
  if (name === "cjson.safe") return libraryCell(graph, "cjson");
  if (isLibrary(name) && !REDIS_ONLY.has(name)) return libraryCell(graph, name);
  return name.startsWith("table.") ? libraryMember("table", name.slice("table.".length)) : undefined;
}
