/** The file is past a stated limit, so it was not checked. The message names the limit. */
export class LimitError extends Error {}
/** A host file was too big to search, so nothing says that it holds a script. */
export class SearchLimitError extends LimitError {}

/** In UTF-16 units. */
export const MAX_FILE_LENGTH = 16_000_000;
/** A host file may be longer, while the list of its strings fits in memory. */
export const MAX_HOST_STRINGS = 2_000_000;
/** Bounds memory where the length does not: `{1,1,1}` has a node for each character. */
export const MAX_NODES = 3_000_000;
/** Blocks and expressions inside each other. Lua itself stops at about 200. */
export const MAX_NESTING = 250;
/** luaparse goes through all jumps that still wait for their label at the end of every block. */
export const MAX_PENDING_GOTOS = 4_000;

function refusal(limit: number, what: string): LimitError {
  return new LimitError(`it has more than ${limit.toLocaleString("en-US")} ${what}`);
}

export const tooLong = (): LimitError => refusal(MAX_FILE_LENGTH, "characters");
export const tooManyStrings = (): LimitError =>
  new SearchLimitError(refusal(MAX_HOST_STRINGS, "quoted strings").message);
export const tooManyNodes = (): LimitError => refusal(MAX_NODES, "names, values and operators");
export const tooDeep = (): LimitError => refusal(MAX_NESTING, "levels of nesting");
export const tooManyGotos = (): LimitError => refusal(MAX_PENDING_GOTOS, "`goto` statements waiting for their labels");
