import { basename, dirname, join, resolve } from "node:path";
import picomatch from "picomatch/posix";
import { cached, type Disk, slashed } from "./disk";

const MANIFESTS = ["fxmanifest.lua", "__resource.lua"];
/** `client_script "a.lua"` or `server_scripts { "a.lua", "b/*.lua" }`, with or without parentheses. */
const SCRIPT_LIST = /\b(client|server|shared)_scripts?[\s(]*(\{[^{}]*\}|"[^"\n]*"|'[^'\n]*')/g;

interface Script {
  readonly side: string;
  /** For `@name/path`, the other resource. */
  readonly resource: string | undefined;
  readonly matches: (path: string) => boolean;
}

/** A folder that FiveM runs in Lua states of its own. */
interface Resource {
  readonly folder: string;
  readonly scripts: readonly Script[];
}

/** The part of a resource's manifest that says which scripts share their globals; nothing for another file. */
export function scriptListsAt(disk: Disk, path: string): string {
  return MANIFESTS.includes(basename(path))
    ? (withoutComments(disk.tryRead(path) ?? "").match(SCRIPT_LIST) ?? []).join()
    : "";
}

function withoutComments(manifest: string): string {
  return manifest.replace(/--\[\[[^\]]*\]\]|--.*/g, "");
}

function scriptsIn(manifest: string): Script[] {
  const lists = withoutComments(manifest).matchAll(SCRIPT_LIST);
  return [...lists].flatMap(([, side = "", list = ""]) =>
    Array.from(list.matchAll(/["'](?:@([^/"']+)\/)?(?:\.?\/)?([^"'\n]{1,200})["']/g), ([, resource, glob = ""]) => ({
      side,
      resource,
      // FiveM's `**.lua` reaches into folders too.
      matches: picomatch(glob.replace(/\*\*(?!\/)/, "**/*"), {
        dot: true,
        nocase: true,
        nonegate: true,
        noextglob: true,
      }),
    })),
  );
}

/** Whether files can see each other's globals, for the hosts that run several programs from one project. */
export class SharedGlobals {
  private readonly resources = new Map<string, Resource | undefined>();
  private readonly included = new Map<string, string[]>();

  constructor(private readonly disk: Disk) {}

  /** Whether the two files are of a host that may keep their globals apart. */
  mayBeApart(path: string, definer: string): boolean {
    return path.endsWith(".p8") || definer.endsWith(".p8") || this.resourceAt(dirname(path)) !== undefined;
  }

  /** Whether the code at `path` can see what `definer` assigns. */
  sees(path: string, definer: string): boolean {
    if (path.endsWith(".p8")) return this.includesOf(path).includes(definer);
    if (definer.endsWith(".p8")) return this.includesOf(definer).includes(path);
    const own = this.resourceAt(dirname(path));
    const other = own && this.resourceAt(dirname(definer));
    if (!own || !other) return true;
    const [sides, definerSides] = [sidesOf(own, own, path), sidesOf(own, other, definer)];
    // A file that the manifest does not list is loaded by one that it does.
    if (definerSides.length === 0) return own === other;
    const both = [...sides, ...definerSides];
    return sides.length === 0 || both.includes("shared") || sides.some((side) => definerSides.includes(side));
  }

  forget(path: string): void {
    this.included.delete(path);
    if (MANIFESTS.includes(basename(path))) this.resources.clear();
  }

  private includesOf(cartridge: string): string[] {
    return cached(this.included, cartridge, () =>
      Array.from((this.disk.tryRead(cartridge) ?? "").matchAll(/^[ \t]*#include[ \t]+([^\s:]+)/gm), ([, file = ""]) =>
        resolve(dirname(cartridge), file),
      ),
    );
  }

  private resourceAt(folder: string): Resource | undefined {
    return cached(this.resources, folder, () => {
      const name = MANIFESTS.find((each) => this.disk.has(folder, each));
      if (name) return { folder, scripts: scriptsIn(this.disk.tryRead(join(folder, name)) ?? "") };
      return dirname(folder) === folder ? undefined : this.resourceAt(dirname(folder));
    });
  }
}

/** The sides on which a resource runs a file of its own or of another resource. */
function sidesOf(runner: Resource, owner: Resource, path: string): string[] {
  const name = runner === owner ? undefined : basename(owner.folder);
  const inner = slashed(owner.folder, path);
  return runner.scripts.filter(({ resource, matches }) => resource === name && matches(inner)).map(({ side }) => side);
}
