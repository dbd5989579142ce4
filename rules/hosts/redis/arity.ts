import type { Words } from "./options";

/** How many words may follow a command's name, on the server that allows most. */
export interface Arity {
  readonly least: number;
  readonly most: number;
}

const MORE = Number.POSITIVE_INFINITY;

const ROWS: readonly (readonly [least: number, most: number, names: string])[] = [
  [0, 0, "DBSIZE RANDOMKEY TIME"],
  [0, MORE, "FLUSHALL FLUSHDB"],
  [
    1,
    1,
    "ARCOUNT ARLEN DECR DIGEST DUMP ECHO EXPIRETIME GET GETDEL HGETALL HKEYS HLEN HVALS INCR KEYS LLEN PERSIST " +
      "PEXPIRETIME PTTL SCARD SELECT SMEMBERS STRLEN TTL TYPE XLEN ZCARD",
  ],
  [
    1,
    MORE,
    "BITCOUNT BITFIELD BITFIELD_RO DEL DELEX EXISTS GEOHASH GEOPOS GETEX HRANDFIELD LPOP MGET PFADD PFCOUNT " +
      "PFMERGE RPOP SCAN SDIFF SINTER SORT SORT_RO SPOP SRANDMEMBER SUNION TOUCH UNLINK ZPOPMAX ZPOPMIN ZRANDMEMBER",
  ],
  [
    2,
    2,
    "APPEND ARGET ARSEEK DECRBY DELIFEQ GETBIT GETSET HEXISTS HGET HSTRLEN INCRBY INCRBYFLOAT LINDEX MOVE PUBLISH" +
      " RENAME RENAMENX RPOPLPUSH SETNX SISMEMBER SPUBLISH ZSCORE",
  ],
  [
    2,
    MORE,
    "ARDEL ARINSERT ARMGET BITPOS COPY EXPIRE EXPIREAT HDEL HMGET HSCAN LPOS LPUSH LPUSHX MSET MSETNX PEXPIRE " +
      "PEXPIREAT RPUSH RPUSHX SADD SDIFFSTORE SET SINTERCARD SINTERSTORE SMISMEMBER SREM SSCAN SUNIONSTORE XDEL " +
      "XPENDING XSETID ZDIFF ZINTER ZINTERCARD ZMSCORE ZRANK ZREM ZREVRANK ZSCAN ZUNION",
  ],
  [
    3,
    3,
    "GETRANGE HINCRBY HINCRBYFLOAT HSETNX LRANGE LREM LSET LTRIM PSETEX SETBIT SETEX SETRANGE SMOVE SUBSTR ZCOUNT" +
      " ZINCRBY ZLEXCOUNT ZREMRANGEBYLEX ZREMRANGEBYRANK ZREMRANGEBYSCORE",
  ],
  [
    3,
    MORE,
    "ARDELRANGE ARMSET ARRING ARSET BITOP GEODIST HMSET HSET LMPOP MSETEX RESTORE XACK XRANGE XREAD XREVRANGE " +
      "XTRIM ZADD ZDIFFSTORE ZINTERSTORE ZMPOP ZRANGE ZRANGEBYLEX ZRANGEBYSCORE ZREVRANGE ZREVRANGEBYLEX " +
      "ZREVRANGEBYSCORE ZUNIONSTORE",
  ],
  [4, 4, "LINSERT LMOVE"],
  [
    4,
    MORE,
    "GEOADD GEORADIUSBYMEMBER GEORADIUSBYMEMBER_RO HEXPIRETIME HGETDEL HGETEX HPERSIST HPEXPIRETIME HPTTL HTTL " +
      "XADD XDELEX ZRANGESTORE",
  ],
  [5, MORE, "GEORADIUS GEORADIUS_RO HEXPIRE HEXPIREAT HPEXPIRE HPEXPIREAT HSETEX XACKDEL XCLAIM"],
  [6, MORE, "GEOSEARCH XREADGROUP"],
  [7, MORE, "GEOSEARCHSTORE"],
];

export const ARITIES: ReadonlyMap<string, Arity> = new Map(
  ROWS.flatMap(([least, most, names]) => names.split(" ").map((name) => [name, { least, most }] as const)),
);

/** These end with names and values, two by two. */
const TAKES_PAIRS = /^(?:HM?SET|MSET(?:NX)?)$/;

/** Why every server refuses this number of words; undefined where one may take it. */
export function miscount(name: string, { known, mayGoOn }: Words): "few" | "many" | "unpaired" | undefined {
  const arity = ARITIES.get(name);
  if (!arity) return undefined;
  if (known.length > arity.most) return "many";
  if (mayGoOn) return undefined;
  if (known.length < arity.least) return "few";
  return TAKES_PAIRS.test(name) && (known.length - arity.least) % 2 === 1 ? "unpaired" : undefined;
}
