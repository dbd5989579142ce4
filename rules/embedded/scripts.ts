import type { Tree } from "../syntax/ast";
import { MAX_FILE_LENGTH, MAX_HOST_QUOTES, tooManyQuotes } from "../syntax/limits";
import { type HostLanguage, mayHoldScript } from "./hosts";
import { joinConcatenated, type Literal } from "./literal";
import { scanGo, scanJava } from "./scanners/c-family";
import { scanPhp, scanRuby } from "./scanners/heredocs";
import { scanJavaScript } from "./scanners/javascript";
import { scanLua } from "./scanners/lua";
import { scanPython } from "./scanners/python";
import { Script } from "./script";

const SCANNERS: Readonly<Record<HostLanguage, (text: string) => Literal[]>> = {
  javascript: scanJavaScript,
  python: scanPython,
  go: scanGo,
  java: scanJava,
  ruby: scanRuby,
  php: scanPhp,
};

/** Looks only at the literal's own text: templates inside its interpolations are literals of their own. */
function mentionsApi(text: string, { range, specials = [] }: Literal): boolean {
  let from = range[0];
  for (const special of specials) {
    if (mayHoldScript(text.slice(from, special.range[0]))) return true;
    from = special.range[1];
  }
  return mayHoldScript(text.slice(from, range[1]));
}

function hasTooManyQuotes(text: string): boolean {
  if (text.length <= MAX_FILE_LENGTH) return false;
  const quote = /["'`]/g;
  let count = 0;
  while (count <= MAX_HOST_QUOTES && quote.test(text)) count++;
  return count > MAX_HOST_QUOTES;
}

function scriptsOf(text: string, literals: readonly Literal[]): Script[] {
  return literals.filter((literal) => mentionsApi(text, literal)).map((literal) => new Script(text, literal));
}

/** The literals of a host file that mention the script API. Whether they are Lua is not known yet. */
export function hostScripts(text: string, language: HostLanguage): Script[] {
  if (!mayHoldScript(text)) return [];
  if (hasTooManyQuotes(text)) throw tooManyQuotes();
  return scriptsOf(text, joinConcatenated(text, SCANNERS[language](text)));
}

/** The same for the long strings of a Lua file. */
export function longStringScripts(tree: Tree): Script[] {
  return scriptsOf(tree.text, scanLua(tree));
}

/** The innermost script round an offset of the host, with the offset in it. */
export function scriptAt(
  scripts: readonly Script[],
  hostOffset: number,
): { script: Script; offset: number } | undefined {
  for (const script of scripts) {
    const offset = script.fromHost(hostOffset);
    if (offset !== undefined) return { script, offset };
  }
  return undefined;
}
