import { keyCount, type Options, options, optionsIn, type Words } from "./options";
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

interface Asked {
  readonly resp3: boolean;
  /** The options given, in upper case. */
  readonly options: ReadonlySet<string>;
  readonly words: Words;
}

export interface Command {
  /** Undefined where the words leave it open. */
  readonly reply: ReplyShape | ((asked: Asked) => ReplyShape | undefined);
  /** For a command whose reply depends on them. */
  readonly options?: Options;
  /** Whether the reply grows with the data, with no limit in the command. */
  readonly unbounded?: (asked: Asked) => boolean;
  /** Whether the two words after the key are the first and the last position to give. */
  readonly isByPosition?: (asked: Asked) => boolean;
}

const EXPIRY = "EX:1 PX:1 EXAT:1 PXAT:1 KEEPTTL";
const GEO_OPTIONS = "ASC DESC COUNT:1 ANY WITHCOORD WITHDIST WITHHASH";
/** The options of `SET` and `ZADD` under which they may refuse. */
const CONDITIONS = "NX XX GT LT IFEQ IFNE IFDEQ IFDNE".split(" ");

const STREAMS = { operand: /^STREAMS$/, operands: 3 };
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

function mayRefuse({ options }: Asked): boolean {
  return CONDITIONS.some((condition) => options.has(condition));
}

function zadd(asked: Asked): ReplyShape {
  if (!asked.options.has("INCR")) return INTEGER;
  return mayRefuse(asked) ? optional(score(asked)) : score(asked);
}

function isByRank({ options }: Asked): boolean {
  return !options.has("BYSCORE") && !options.has("BYLEX");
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
  return { options: options(2, option), reply: byCount(MAYBE_TEXT, several) };
}

function geoSearch(start: number, own: string): Command {
  const reply = ({ options }: Asked): ReplyShape | undefined => {
    if (options.has("STORE") || options.has("STOREDIST")) return INTEGER;
    return [...options].some((option) => option.startsWith("WITH")) ? undefined : TEXTS;
  };
  return { options: options(start, `${GEO_OPTIONS} ${own}`), reply };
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
  [
    "ARCOUNT ARDEL ARDELRANGE ARINSERT ARLEN ARMSET ARRING ARSEEK ARSET DELEX DELIFEQ HSETEX MSETEX",
    { reply: INTEGER },
  ],
  ["FLUSHALL FLUSHDB HMSET LSET LTRIM MSET PFMERGE PSETEX RENAME RESTORE SELECT SETEX TYPE XSETID", { reply: STATUS }],
  ["ARGET DIGEST DUMP GET GETDEL GETEX GETSET HGET LINDEX LMOVE RANDOMKEY RPOPLPUSH", { reply: MAYBE_TEXT }],
  ["ECHO GETRANGE SUBSTR", { reply: TEXT }],
  ["HINCRBYFLOAT INCRBYFLOAT", { reply: DECIMAL }],
  ["GEODIST", { reply: optional(DECIMAL) }],
  ["TIME", { reply: row(TEXT, TEXT) }],
  [
    "SET",
    {
      options: options(2, `NX XX IFEQ:1 IFNE:1 IFDEQ:1 IFDNE:1 GET ${EXPIRY}`),
      reply: (asked) => (asked.options.has("GET") ? MAYBE_TEXT : mayRefuse(asked) ? optional(STATUS) : STATUS),
    },
  ],
  ["ARMGET GEOHASH HGETDEL HGETEX HMGET MGET", { reply: onePerName(MAYBE_TEXT) }],
  [
    "HEXPIRE HEXPIREAT HEXPIRETIME HPERSIST HPEXPIRE HPEXPIREAT HPEXPIRETIME HPTTL HTTL SMISMEMBER XACKDEL XDELEX",
    { reply: onePerName(INTEGER) },
  ],
  ["BITFIELD", { reply: list(optional(INTEGER)) }],
  ["BITFIELD_RO", { reply: list(INTEGER) }],
  ["HKEYS HVALS KEYS", { reply: TEXTS, unbounded: always }],
  ["HGETALL", { reply: ({ resp3 }) => (resp3 ? { form: "map", item: TEXT } : pairs(TEXT)), unbounded: always }],
  ["HRANDFIELD", randomWith("WITHVALUES", () => TEXT)],
  ["SCAN SSCAN", { reply: row(TEXT, TEXTS) }],
  [
    "HSCAN ZSCAN",
    {
      options: options(2, "MATCH:1 COUNT:1 NOVALUES NOSCORES"),
      reply: ({ options }) => row(TEXT, options.has("NOVALUES") || options.has("NOSCORES") ? TEXTS : pairs(TEXT)),
    },
  ],
  ["LPOP RPOP", { reply: byCount(MAYBE_TEXT, () => optional(TEXTS)) }],
  ["LMPOP", { reply: optional(row(TEXT, TEXTS)) }],
  [
    "LPOS",
    {
      options: options(2, "RANK:1 COUNT:1 MAXLEN:1"),
      reply: ({ options }) => (options.has("COUNT") ? list(INTEGER) : optional(INTEGER)),
    },
  ],
  ["LRANGE", { reply: TEXTS, unbounded: spansAll, isByPosition: always }],
  [
    "SORT SORT_RO",
    {
      options: options(1, "BY:1 LIMIT:2 GET:1 ASC DESC ALPHA STORE:1"),
      reply: ({ options }) => (options.has("STORE") ? INTEGER : options.has("GET") ? list(MAYBE_TEXT) : TEXTS),
      unbounded: (asked) => isUnlimited(asked) && !asked.options.has("STORE"),
    },
  ],
  ["SDIFF SINTER SMEMBERS SUNION", { reply: members, unbounded: always }],
  ["SPOP", { reply: byCount(MAYBE_TEXT, members) }],
  ["SRANDMEMBER", { reply: byCount(MAYBE_TEXT, () => TEXTS) }],
  [
    "ZADD",
    { options: options(1, "NX XX GT LT CH INCR", { operand: /^[-+]?(?:[\d.]|INF$)/, operands: 2 }), reply: zadd },
  ],
  ["ZINCRBY", { reply: score }],
  ["ZSCORE", { reply: (asked) => optional(score(asked)) }],
  ["ZMSCORE", { reply: (asked) => onePerName(optional(score(asked))) }],
  [
    "ZRANK ZREVRANK",
    {
      options: options(2, "WITHSCORE"),
      reply: (asked) => optional(asked.options.has("WITHSCORE") ? row(INTEGER, score(asked)) : INTEGER),
    },
  ],
  [
    "ZRANGE ZREVRANGE",
    {
      options: options(3, "BYSCORE BYLEX REV LIMIT:2 WITHSCORES"),
      reply: ranked,
      unbounded: (asked) => (isByRank(asked) ? spansAll(asked) : isUnlimited(asked)),
      isByPosition: isByRank,
    },
  ],
  [
    "ZRANGEBYLEX ZRANGEBYSCORE ZREVRANGEBYLEX ZREVRANGEBYSCORE",
    { options: options(3, "LIMIT:2 WITHSCORES"), reply: ranked, unbounded: isUnlimited },
  ],
  [
    "ZDIFF ZINTER ZUNION",
    {
      options: options((words) => keyCount(words) + 1, "WEIGHTS:keys AGGREGATE:1 WITHSCORES"),
      reply: ranked,
      unbounded: always,
    },
  ],
  ["ZPOPMAX ZPOPMIN", { reply: byCount(({ resp3 }) => (resp3 ? { form: "pairs" } : pairs(TEXT)), scored) }],
  ["ZMPOP", { reply: (asked) => optional(row(TEXT, list(row(TEXT, score(asked))))) }],
  ["ZRANDMEMBER", randomWith("WITHSCORES", score)],
  ["GEOPOS", { reply: (asked) => onePerName(optional(row(score(asked), score(asked)))) }],
  ["GEOSEARCH", geoSearch(1, "FROMMEMBER:1 FROMLONLAT:2 BYRADIUS:2 BYBOX:3")],
  ["GEORADIUS GEORADIUS_RO", geoSearch(5, "STORE:1 STOREDIST:1")],
  ["GEORADIUSBYMEMBER GEORADIUSBYMEMBER_RO", geoSearch(4, "STORE:1 STOREDIST:1")],
  [
    "XADD",
    {
      options: options(1, "NOMKSTREAM KEEPREF DELREF ACKED IDMPAUTO:1 IDMP:2 MAXLEN:1 MINID:1 LIMIT:1", {
        operand: /^[*\d]/,
        operands: 3,
      }),
      reply: ({ options }) => (options.has("NOMKSTREAM") ? MAYBE_TEXT : TEXT),
    },
  ],
  ["XRANGE XREVRANGE", { options: options(3, "COUNT:1"), reply: list(ENTRY), unbounded: without("COUNT") }],
  ["XREAD", { options: options(0, "COUNT:1 BLOCK:1", STREAMS), reply: (asked) => xread(asked, ENTRY) }],
  // A pending entry that was deleted has no fields. `CLAIM` adds to each entry, and is left unknown.
  [
    "XREADGROUP",
    {
      options: options(0, "GROUP:2 COUNT:1 BLOCK:1 NOACK", STREAMS),
      reply: (asked) => xread(asked, row(TEXT, optional(pairs(TEXT)))),
    },
  ],
  ["XPENDING", { reply: xpending }],
  [
    "XCLAIM",
    {
      options: options(5, "IDLE:1 TIME:1 RETRYCOUNT:1 FORCE JUSTID LASTID:1", { repeated: /^\d/ }),
      reply: ({ options }) => (options.has("JUSTID") ? TEXTS : list(ENTRY)),
    },
  ],
];

export const COMMANDS: ReadonlyMap<string, Command> = new Map(
  ROWS.flatMap(([names, command]) => names.split(" ").map((name) => [name, command] as const)),
);

function shapeFor(reply: Command["reply"], asked: Asked): ReplyShape | undefined {
  return typeof reply === "function" ? reply(asked) : reply;
}

export interface Answer {
  readonly shape: ReplyShape;
  readonly isUnbounded: boolean;
  /** It runs from a set position to one that is not a literal. */
  readonly hasOpenEnd: boolean;
}

/** What a command gives a script. `name` is in upper case. */
export function answerTo(name: string, words: Words, protocol: Protocol): Answer | undefined {
  const command = COMMANDS.get(name);
  const given = command?.options ? optionsIn(command.options, words) : new Set<string>();
  if (!command || !given) return undefined;
  const asked = { resp3: protocol === 3, options: given, words };
  const shape = shapeFor(command.reply, asked);
  const hasOpenEnd =
    command.isByPosition?.(asked) === true && Number(words.known[1]) >= 0 && words.known[2] === undefined;
  return shape && { shape, isUnbounded: command.unbounded?.(asked) ?? false, hasOpenEnd };
}

/** What lua-resty-redis gives: the reply under RESP2, with a status as a plain string. A missing value is `ngx.null`. */
export function answerToClient(name: string, words: Words): Answer | undefined {
  const answer = answerTo(name, words, 2);
  return answer?.shape.form === "status" ? { ...answer, shape: { ...answer.shape, form: "string" } } : answer;
}
