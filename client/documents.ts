import type { TextDocument, Uri } from "vscode";

export const SCHEMES = ["file", "untitled"];

/** Lua, and the ids that other extensions give its dialects. */
export const LUA_LANGUAGES = ["lua", "luau", "glua", "pico-8", "pico-8-lua", "pico8"];

/** Languages whose files may hold Lua. */
export const HOST_LANGUAGES = [
  "javascript",
  "javascriptreact",
  "typescript",
  "typescriptreact",
  "python",
  "go",
  "java",
  "ruby",
  "php",
  "csharp",
  "kotlin",
  "scala",
  "rust",
  "elixir",
  "c",
  "cpp",
  "nginx",
  "NGINX",
  // What VS Code itself takes a .conf file for.
  "properties",
];

export function isHost(document: TextDocument): boolean {
  return SCHEMES.includes(document.uri.scheme) && HOST_LANGUAGES.includes(document.languageId);
}

export const CONFIGURATION_NAME = ".lualint.json";

export function isConfiguration({ scheme, path }: Uri): boolean {
  return scheme === "file" && path.endsWith(`/${CONFIGURATION_NAME}`);
}

export function isLua(document: TextDocument): boolean {
  return SCHEMES.includes(document.uri.scheme) && LUA_LANGUAGES.includes(document.languageId);
}
