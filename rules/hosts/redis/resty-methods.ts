import type { HostData } from "../format";
import { COMMANDS } from "./commands";

/** The paths of lua-resty-redis's methods in OpenResty's API, each with the command that it sends. */
export const CLIENT_METHODS: ReadonlyMap<string, string> = new Map(
  [...COMMANDS.keys()].map((name) => [`Redis.${name.toLowerCase()}`, name]),
);

/** Adds those methods. What each gives comes from the command data, not from its type. */
export function withClientMethods(host: Pick<HostData, "api">): Pick<HostData, "api"> {
  const methods = [...CLIENT_METHODS.keys()].map((path) => [path, "fun(self, ...): any, string?"]);
  return { ...host, api: { ...host.api, ...Object.fromEntries(methods) } };
}
