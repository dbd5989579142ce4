/** Where in a name one of the words must stand. */
type Place = "whole" | "first" | "last" | "any";

/** Whether a name suggests something. */
type Guess = Pick<RegExp, "test">;

/** Goes by whole words: `register_account` has no `count` in it. */
function guess(place: Place, list: string): Guess {
  const words = new Set(list.split(" "));
  const test = (name: string): boolean => {
    const parts = wordsOf(name);
    if (place === "any") return parts.some((word) => words.has(word));
    return words.has((place === "whole" ? parts.join("_") : parts.at(place === "first" ? 0 : -1)) ?? "");
  };
  return { test };
}

/**
 * Every guess that lualint makes from a name. A guess may silence a finding or lower its level, but is never the only
 * ground for a warning. test/guesses.test.ts fails on one that no case needs.
 */
export const GUESSES = {
  // Keys and positions.
  position: guess("last", "i j n idx index pos position slot num"),
  number: guess("whole", "count len line row col level nr bufnr winnr tabnr linenr"),
  text: guess(
    "last",
    "name path word url uri host prefix title label text str basename classname dirname filename fname funcname hostname modname nickname pathname propname typename username varname",
  ),
  id: guess("last", "id uid"),
  /** A host hands these out, so they never come to one table as 1, 2, 3. */
  handle: guess(
    "whole",
    "bufnr winid unit_number pid fd guid nvim_get_current_buf nvim_get_current_win nvim_create_buf nvim_open_win",
  ),

  // Lists and their ends.
  keptEnd: guess("last", "n sp top len length size count last first head tail front back depth level"),
  usualVariable: guess("whole", "home path user pwd appdata userprofile"),
  replacer: guess("any", "set replace overwrite update change swap last top"),
  container: guess("any", "new table dict list array map set"),
  commandLine: guess("whole", "arg args argv"),

  // Functions and their effects.
  reader: guess(
    "any",
    "print printf log debug trace warn info error dump inspect encode serialize serialise tostring format",
  ),
  copier: guess("last", "copy clone deepcopy shallowcopy"),
  item: guess("whole", "v val value item element entry name word"),
  loopKey: guess("whole", " i j k idx index key"),
  equality: guess("any", "equal equals eq same"),

  // Objects and receivers.
  self: guess("whole", "self this me cls"),
  receiver: guess("whole", "self this me cls class klass obj object instance inst o"),
  /** `Account`, or the `super` of a class library. */
  class: /^[A-Z]|^super$/,
  factory: guess("whole", "new create"),
  initialiser: guess("any", "new create init initialize constructor"),
  classMaker: guess("last", "class subclass newclass middleclass extend"),
  privateMember: guess("whole", "close call add sub len mode gc concat pairs"),
  key: guess("whole", "k key i idx index field prop property"),
  /** `rice` or `Paris`: text that lacks its quotes, where a host's constant would have capitals, digits or several words. */
  plainWord: /^[A-Za-z][a-z]+$/,
  value: guess("any", "v val value data item"),

  // Shared tables.
  constant: /^_*[A-Z][A-Z_]+$/,
  classWide: guess(
    "any",
    "all instances registry registered cache pool shared static global classes memo assets fonts images quads sounds sprites textures",
  ),
  common: guess("any", "ctx context parent owner shared common root world manager registry cache total totals pool"),
  template: guess("any", "default defaults empty template initial blank zero origin"),
  startingContents: guess("any", "empty defaults"),
  empty: guess("first", "empty"),
  reset: guess("any", "clear empty"),

  // Tests and errors.
  assertion: guess("any", "assert check checks ensure expect has must pcall should test validate"),
  denial: guess("whole", "false falsy nil not"),
  truth: guess("any", "true truthy"),
  // `assert.has_error(f)` and `throws(f)` run `f` to see it raise; `assert.has_no.errors(f)` does not.
  failure: guess("any", "err error fail failure raise throw"),
  raises: guess("any", "throws raises fails errors checkerr checkerror"),
  negation: guess("any", "no not never"),
  raising: guess("any", "abort bail die error argerror typeerror exit fail fatal panic quit raise throw usage"),

  // Library arguments and Redis replies.
  looseOrder: guess("last", "le ge leq geq lte gte eq equal most least"),
  replyLength: guess("whole", "length size count len n"),
} satisfies Record<string, Guess>;

/** `getHTTPCount2` is `get`, `http` and `count`. */
export function wordsOf(name: string): string[] {
  return (name.match(/[A-Z]+(?![a-z])|[A-Z]?[a-z]+/g) ?? []).map((word) => word.toLowerCase());
}

export function suggests(name: string | undefined, what: keyof typeof GUESSES): boolean {
  return GUESSES[what].test(name ?? "");
}

/** `conn` for `Connection`. */
export function isShortFor(name: string, full: string): boolean {
  return full.toLowerCase().startsWith(name.toLowerCase());
}

/** Whether `name` is what one of `list` would be called: `fruit` for `fruits`, `entry` for `all_entries`. */
export function isSingularOf(name: string, list: string): boolean {
  const [singular, plural] = [name.toLowerCase(), list.toLowerCase()];
  const endings = [`${singular}s`, `${singular}es`, `${singular.slice(0, -1)}ies`];
  return singular.length > 2 && endings.some((ending) => plural.endsWith(ending));
}

/** Whether a path below a project's root is a test's, by the usual names of such folders and files. */
export function isTestFile(path: string): boolean {
  return /(?:^|[\\/])(?:spec|tests?|t)[\\/]|[_.](?:spec|test)\.\w+$/.test(path);
}
