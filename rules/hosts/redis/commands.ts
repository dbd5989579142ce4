import type { Constant } from "../../syntax/ast";
import {
  DECIMAL,
  INTEGER,
  list,
  onePerName,
  optional,
  type Protocol,
  pairs,
  type ReplyShape,
  row,
  STATUS,
  TEXT,
} from "./reply-shapes";

/** What follows a command's name. A word that is not a literal is undefined. */
export interface Words {
  readonly known: readonly (Constant | undefined)[];
  /** A call or `...` at the end may add any number more. */
  readonly mayGoOn: boolean;
}

interface Asked {
  readonly resp3: boolean;
  /** The options given, in upper case. */
  readonly options: ReadonlySet<string>;
  readonly words: Words;
}

export interface Command {
  /** Undefined where the words leave it open. */
  readonly reply: ReplyShape | ((asked: Asked) => ReplyShape | undefined);
  /** Where options start among the words, for a command whose reply depends on them. */
  readonly optionsAt?: number | ((words: Words) => number | undefined);
  /** Whether the reply grows with the data, with no limit in the command. */
  readonly unbounded?: (asked: Asked) => boolean;
}

/** How many values follow an option. They may be anything without hiding the reply's shape. */
const OPTION_VALUES: ReadonlyMap<string, number> = new Map([
  ..."EX PX EXAT PXAT IFEQ COUNT MATCH TYPE RANK MAXLEN AGGREGATE BY STORE IDLE"
    .split(" ")
    .map((name) => [name, 1] as const),
  ["LIMIT", 2],
]);

const TEXTS = list(TEXT);
const MAYBE_TEXT = optional(TEXT);
const ENTRY = row(TEXT, pairs(TEXT));

const score = ({ resp3 }: Asked): ReplyShape => (resp3 ? { form: "double" } : DECIMAL);
const members = ({ resp3 }: Asked): ReplyShape => (resp3 ? { form: "set" } : TEXTS);
const scored = (asked: Asked): ReplyShape => (asked.resp3 ? list(row(TEXT, score(asked))) : pairs(TEXT));
const ranked = (asked: Asked): ReplyShape => (asked.options.has("WITHSCORES") ? scored(asked) : TEXTS);
const always = (): boolean => true;

function without(option: string): (asked: Asked) => boolean {
  return ({ options }) => !options.has(option);
}

/** `0 -1`, or any range that starts at a set place and runs to the far end. */
function spansAll({ words }: Asked): boolean {
  const [start, stop] = [Number(words.known[1]), Number(words.known[2])];
  return start >= 0 && stop < 0;
}

function isUnlimited(asked: Asked): boolean {
  const { known } = asked.words;
  const limit = known.findLastIndex((word) => String(word).toUpperCase() === "LIMIT");
  return !asked.options.has("LIMIT") || Number(known[limit + 2]) < 0;
}

/** For a command that gives one thing, or several when a count follows the key. */
function byCount(one: Command["reply"], several: (asked: Asked) => ReplyShape | undefined): Command["reply"] {
  return (asked) => {
    if (asked.words.known.length > 1) return several(asked);
    return asked.words.mayGoOn ? undefined : shapeFor(one, asked);
  };
}

function afterKeys({ known }: Words): number | undefined {
  return Number.isInteger(Number(known[0])) ? Number(known[0]) + 1 : undefined;
}

/** `ZADD`'s options stand between the key and the first score, and `INCR` allows only one score and member. */
function zadd(asked: Asked): ReplyShape | undefined {
  const { known, mayGoOn } = asked.words;
  const options = known.slice(1, -2).map((word) => word && String(word).toUpperCase());
  if (mayGoOn || options.includes(undefined)) return undefined;
  const isIncrement = options.includes("INCR") && options.every((word) => /^(?:NX|XX|GT|LT|CH|INCR)$/.test(`${word}`));
  if (!isIncrement) return INTEGER;
  return options.some((word) => isCondition(`${word}`)) ? optional(score(asked)) : score(asked);
}

function isCondition(option: string): boolean {
  return /^(?:NX|XX|GT|LT|IFEQ)$/.test(option);
}

function xadd({ words }: Asked): ReplyShape {
  return String(words.known[1]).toUpperCase() === "NOMKSTREAM" ? MAYBE_TEXT : TEXT;
}

function xpending({ words }: Asked): ReplyShape | undefined {
  if (words.known.length > 2) return list(row(TEXT, TEXT, INTEGER, INTEGER));
  return words.mayGoOn ? undefined : row(INTEGER, MAYBE_TEXT, MAYBE_TEXT, optional(list(row(TEXT, TEXT))));
}

function xread({ resp3 }: Asked, entry: ReplyShape): ReplyShape {
  return optional(resp3 ? { form: "map", item: list(entry) } : list(row(TEXT, list(entry))));
}

function randomWith(option: string, value: (asked: Asked) => ReplyShape): Command {
  const several = (asked: Asked): ReplyShape => {
    if (!asked.options.has(option)) return TEXTS;
    return asked.resp3 ? list(row(TEXT, value(asked))) : pairs(TEXT);
  };
  return { optionsAt: 2, reply: byCount(MAYBE_TEXT, several) };
}

function geoSearch(optionsAt: number): Command {
  const reply = ({ options }: Asked): ReplyShape | undefined => {
    if (options.has("STORE") || options.has("STOREDIST")) return INTEGER;
    return [...options].some((option) => option.startsWith("WITH")) ? undefined : TEXTS;
  };
  return { optionsAt, reply };
}

const ROWS: readonly (readonly [names: string, command: Command])[] = [
  [
    "APPEND BITCOUNT BITOP BITPOS COPY DBSIZE DECR DECRBY DEL EXISTS EXPIRE EXPIREAT EXPIRETIME GEOADD GEOSEARCHSTORE " +
      "GETBIT HDEL HEXISTS HINCRBY HLEN HSET HSETNX HSTRLEN INCR INCRBY LINSERT LLEN LPUSH LPUSHX LREM MOVE MSETNX " +
      "PERSIST PEXPIRE PEXPIREAT PEXPIRETIME PFADD PFCOUNT PTTL PUBLISH RENAMENX RPUSH RPUSHX SADD SCARD SDIFFSTORE " +
      "SETBIT SETNX SETRANGE SINTERCARD SINTERSTORE SISMEMBER SMOVE SPUBLISH SREM STRLEN SUNIONSTORE TOUCH TTL UNLINK " +
      "XACK XDEL XLEN XTRIM ZCARD ZCOUNT ZDIFFSTORE ZINTERCARD ZINTERSTORE ZLEXCOUNT ZRANGESTORE ZREM ZREMRANGEBYLEX " +
      "ZREMRANGEBYRANK ZREMRANGEBYSCORE ZUNIONSTORE",
    { reply: INTEGER },
  ],
  ["FLUSHALL FLUSHDB HMSET LSET LTRIM MSET PFMERGE PSETEX RENAME RESTORE SELECT SETEX TYPE XSETID", { reply: STATUS }],
  ["DUMP GET GETDEL GETEX GETSET HGET LINDEX LMOVE RANDOMKEY RPOPLPUSH", { reply: MAYBE_TEXT }],
  ["ECHO GETRANGE SUBSTR", { reply: TEXT }],
  ["HINCRBYFLOAT INCRBYFLOAT", { reply: DECIMAL }],
  ["GEODIST", { reply: optional(DECIMAL) }],
  ["TIME", { reply: row(TEXT, TEXT) }],
  [
    "SET",
    {
      optionsAt: 2,
      reply: ({ options }) =>
        options.has("GET") ? MAYBE_TEXT : [...options].some(isCondition) ? optional(STATUS) : STATUS,
    },
  ],
  ["GEOHASH HMGET MGET", { reply: onePerName(MAYBE_TEXT) }],
  ["SMISMEMBER", { reply: onePerName(INTEGER) }],
  ["BITFIELD", { reply: list(optional(INTEGER)) }],
  ["BITFIELD_RO", { reply: list(INTEGER) }],
  ["HKEYS HVALS KEYS", { reply: TEXTS, unbounded: always }],
  ["HGETALL", { reply: ({ resp3 }) => (resp3 ? { form: "map", item: TEXT } : pairs(TEXT)), unbounded: always }],
  ["HRANDFIELD", randomWith("WITHVALUES", () => TEXT)],
  ["SCAN SSCAN", { reply: row(TEXT, TEXTS) }],
  [
    "HSCAN ZSCAN",
    {
      optionsAt: 2,
      reply: ({ options }) => row(TEXT, options.has("NOVALUES") || options.has("NOSCORES") ? TEXTS : pairs(TEXT)),
    },
  ],
  ["LPOP RPOP", { reply: byCount(MAYBE_TEXT, () => optional(TEXTS)) }],
  ["LMPOP", { reply: optional(row(TEXT, TEXTS)) }],
  ["LPOS", { optionsAt: 2, reply: ({ options }) => (options.has("COUNT") ? list(INTEGER) : optional(INTEGER)) }],
  ["LRANGE", { reply: TEXTS, unbounded: spansAll }],
  [
    "SORT SORT_RO",
    {
      optionsAt: 1,
      reply: ({ options }) => (options.has("STORE") ? INTEGER : options.has("GET") ? list(MAYBE_TEXT) : TEXTS),
      unbounded: (asked) => isUnlimited(asked) && !asked.options.has("STORE"),
    },
  ],
  ["SDIFF SINTER SMEMBERS SUNION", { reply: members, unbounded: always }],
  ["SPOP", { reply: byCount(MAYBE_TEXT, members) }],
  ["SRANDMEMBER", { reply: byCount(MAYBE_TEXT, () => TEXTS) }],
  ["ZADD", { reply: zadd }],
  ["ZINCRBY", { reply: score }],
  ["ZSCORE", { reply: (asked) => optional(score(asked)) }],
  ["ZMSCORE", { reply: (asked) => onePerName(optional(score(asked))) }],
  ["ZRANK ZREVRANK", { optionsAt: 2, reply: ({ options }) => (options.size > 0 ? undefined : optional(INTEGER)) }],
  [
    "ZRANGE ZREVRANGE",
    {
      optionsAt: 3,
      reply: ranked,
      unbounded: (asked) =>
        asked.options.has("BYSCORE") || asked.options.has("BYLEX") ? isUnlimited(asked) : spansAll(asked),
    },
  ],
  [
    "ZRANGEBYLEX ZRANGEBYSCORE ZREVRANGEBYLEX ZREVRANGEBYSCORE",
    { optionsAt: 3, reply: ranked, unbounded: isUnlimited },
  ],
  ["ZDIFF ZINTER ZUNION", { optionsAt: afterKeys, reply: ranked, unbounded: always }],
  ["ZPOPMAX ZPOPMIN", { reply: byCount(({ resp3 }) => (resp3 ? { form: "pairs" } : pairs(TEXT)), scored) }],
  ["ZMPOP", { reply: (asked) => optional(row(TEXT, list(row(TEXT, score(asked))))) }],
  ["ZRANDMEMBER", randomWith("WITHSCORES", score)],
  ["GEOPOS", { reply: (asked) => onePerName(optional(row(score(asked), score(asked)))) }],
  ["GEOSEARCH", geoSearch(1)],
  ["GEORADIUS GEORADIUS_RO", geoSearch(5)],
  ["GEORADIUSBYMEMBER GEORADIUSBYMEMBER_RO", geoSearch(4)],
  ["XADD", { reply: xadd }],
  ["XRANGE XREVRANGE", { optionsAt: 3, reply: list(ENTRY), unbounded: without("COUNT") }],
  ["XREAD", { reply: (asked) => xread(asked, ENTRY) }],
  // A pending entry that was deleted has no fields.
  ["XREADGROUP", { reply: (asked) => xread(asked, row(TEXT, optional(pairs(TEXT)))) }],
  ["XPENDING", { reply: xpending }],
  ["XCLAIM", { optionsAt: 5, reply: ({ options }) => (options.has("JUSTID") ? TEXTS : list(ENTRY)) }],
];

export const COMMANDS: ReadonlyMap<string, Command> = new Map(
  ROWS.flatMap(([names, command]) => names.split(" ").map((name) => [name, command] as const)),
);

function shapeFor(reply: Command["reply"], asked: Asked): ReplyShape | undefined {
  return typeof reply === "function" ? reply(asked) : reply;
}

/** Undefined where a word that we cannot read may be an option. */
function optionsOf({ optionsAt }: Command, words: Words): Set<string> | undefined {
  const options = new Set<string>();
  if (optionsAt === undefined) return options;
  const start = typeof optionsAt === "number" ? optionsAt : optionsAt(words);
  if (start === undefined || words.mayGoOn) return undefined;
  for (let at = start; at < words.known.length; at++) {
    const word = words.known[at];
    if (word === undefined) return undefined;
    const option = String(word).toUpperCase();
    options.add(option);
    at += OPTION_VALUES.get(option) ?? 0;
  }
  return options;
}

export interface Answer {
  readonly shape: ReplyShape;
  readonly isUnbounded: boolean;
}

/** What a command gives a script. `name` is in upper case. */
export function answerTo(name: string, words: Words, protocol: Protocol): Answer | undefined {
  const command = COMMANDS.get(name);
  const options = command && optionsOf(command, words);
  if (!command || !options) return undefined;
  const asked = { resp3: protocol === 3, options, words };
  const shape = shapeFor(command.reply, asked);
  return shape && { shape, isUnbounded: command.unbounded?.(asked) ?? false };
}
