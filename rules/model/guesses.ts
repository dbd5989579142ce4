/** Where in a name one of the words must stand. */
type Place = "whole" | "first" | "last" | "any";

interface Guess {
  readonly place: Place;
  readonly words: ReadonlySet<string>;
}

function guess(place: Place, words: string): Guess {
  return { place, words: new Set(words.split(" ")) };
}

/**
 * Every guess that lualint makes from a name. A guess may silence a finding or lower its level, but is never the only
 * ground for a warning. Each has a case that needs it.
 */
export const GUESSES = {
  // Keys and positions.
  position: guess("last", "i j n idx index pos position slot num"),

  // Lists and their ends.

  // Functions and their effects.
  reader: guess(
    "any",
    "print printf log debug trace warn info error dump inspect encode serialize serialise tostring format",
  ),
  copier: guess("last", "copy clone deepcopy shallowcopy"),
  item: guess("whole", "v val value item element entry name word"),
  loopKey: guess("whole", " i j k idx index key"),
  identity: guess("last", "id guid uid uuid key handle"),

  // Objects and receivers.

  // Shared tables.

  // Tests and errors.

  // Library arguments and Redis replies.
} satisfies Record<string, Guess>;

/** `getHTTPCount2` is `get`, `http` and `count`. */
export function wordsOf(name: string): string[] {
  return (name.match(/[A-Z]+(?![a-z])|[A-Z]?[a-z]+/g) ?? []).map((word) => word.toLowerCase());
}

/** Whether a name suggests something, by whole words: `register_account` has no `count` in it. */
export function suggests(name: string | undefined, what: keyof typeof GUESSES): boolean {
  const { place, words } = GUESSES[what];
  const parts = wordsOf(name ?? "");
  if (place === "any") return parts.some((word) => words.has(word));
  return words.has((place === "whole" ? parts.join("_") : parts.at(place === "first" ? 0 : -1)) ?? "");
}
