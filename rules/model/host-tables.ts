import { globalNameOf, sameExpressions, throughLocals } from "../flow/paths";
import type { Expression } from "../syntax/ast";
import { isAssigned } from "../syntax/walk";
import type { Analysis } from "../values/analysis";
import { STRING } from "../values/kinds";
import { kindsOfKey } from "./keys";
import { libraryUse } from "./uses";

/** A table whose shape the host documents, and the expression that gets it from the host. */
export interface HostTable {
  readonly shape: "list" | "strings" | "ids";
  readonly source: Expression;
}

function paths(prefixes: string, names: string): string[] {
  return prefixes.split(" ").flatMap((prefix) => names.split(" ").map((name) => `${prefix}.${name}`));
}

const LISTS = new Set([
  ...paths("vim", "split() tbl_keys() tbl_values()"),
  ...paths("vim.api", "nvim_buf_get_lines() nvim_buf_get_text() nvim_win_get_cursor()"),
  ...paths("vim.api", "nvim_list_bufs() nvim_list_tabpages() nvim_list_wins()"),
  ...paths("vim.fn", "getpos() readfile() split() systemlist()"),
  ...paths("love", "filesystem.getDirectoryItems() joystick.getJoysticks() touch.getTouches()"),
  ...paths("minetest core", "get_connected_players() get_objects_inside_radius()"),
]);

/** All their keys are strings. */
const MAPS = new Set([
  ...paths("ngx", "decode_args() req.get_headers() req.get_post_args() req.get_uri_args() resp.get_headers()"),
  ...paths("kong", "request.get_headers() request.get_query() response.get_headers()"),
  ...paths("data", "raw"),
  ...paths("vim", "fn.environ() api.nvim_get_commands() api.nvim_get_namespaces()"),
  ...paths("minetest core", "registered_aliases registered_chatcommands registered_craftitems registered_entities"),
  ...paths("minetest core", "registered_items registered_nodes registered_privileges registered_tools"),
]);

const MAPS_BY_ID = new Set([
  ...paths("vim.lsp", "buf_get_clients() buf_request_sync()"),
  ...paths("minetest core", "luaentities object_refs"),
]);
/** Factorio keeps its prototypes by type, then by name. */
const PROTOTYPES = /^data\.raw\.[\w-]+$/;

function shapeOfPath(path: string): HostTable["shape"] | undefined {
  if (LISTS.has(path)) return "list";
  return MAPS.has(path) || PROTOTYPES.test(path) ? "strings" : MAPS_BY_ID.has(path) ? "ids" : undefined;
}

function mayGetPosition(analysis: Analysis, node: Expression): boolean {
  const { parent } = node;
  const isStore = parent?.type === "Index" && parent.base === node && isAssigned(parent);
  if (isStore) return kindsOfKey(analysis, parent.key) !== STRING;
  return /^(?:table\.insert|setmetatable|rawset)$/.test(libraryUse(analysis, node) ?? "");
}

/** The host's table that the expression is, unless the program gives it positions of its own. */
export function hostTableAt(analysis: Analysis, node: Expression): HostTable | undefined {
  const source = throughLocals(node);
  const shape = shapeOfPath(globalNameOf(source) ?? "");
  return shape && sameExpressions(node)?.every((other) => !mayGetPosition(analysis, other))
    ? { shape, source }
    : undefined;
}
