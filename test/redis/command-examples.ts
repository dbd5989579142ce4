/** Fills a server with one key of each type, with `size` items in each collection. */
export function seed(size: number): string {
  return `redis.call("SET", "text", "10")
for i = 1, ${size} do
  redis.call("SET", "text:" .. i, i)
  redis.call("HSET", "hash", "m" .. i, i)
  redis.call("RPUSH", "list", i)
  redis.call("SADD", "set", i)
  redis.call("ZADD", "zset", i, "m" .. i)
  redis.call("XADD", "stream", i .. "-1", "field", i)
end
redis.call("GEOADD", "geo", 13.4, 52.5, "a", 13.5, 52.6, "b")
redis.call("PFADD", "hll", "a")
-- Only Redis 8 has arrays.
redis.pcall("ARSET", "array", 0, "a", "b")
redis.call("XGROUP", "CREATE", "stream", "idle", 0)
redis.call("XGROUP", "CREATE", "empty", "idle", 0, "MKSTREAM")
redis.call("XGROUP", "CREATE", "stream", "busy", 0)
redis.call("XREADGROUP", "GROUP", "busy", "ann", "COUNT", 3, "STREAMS", "stream", ">")
redis.call("XDEL", "stream", "2-1")`;
}

/**
 * Each line is one form of a command. Its variants, after `|`, must have the same shape, and between them and an empty
 * server they show each value that may be missing. `DUMPED` stands for what `DUMP text` gives, and `DIGESTED` for
 * the digest of its value.
 */
const EVERYWHERE = `APPEND text x
BITCOUNT text
BITFIELD text INCRBY u2 0 1 | BITFIELD text OVERFLOW FAIL INCRBY u2 0 9
BITFIELD_RO text GET u2 0
BITOP NOT out text
BITPOS text 1
COPY text out
DBSIZE
DECR text
DECRBY text 2
DEL text
DUMP text
ECHO a
EXISTS text
EXPIRE text 9
EXPIREAT text 9
EXPIRETIME text
FLUSHALL
FLUSHDB
GEOADD geo 1 1 c
GEODIST geo a b
GEOHASH geo a none
GEOPOS geo a none
GEORADIUS geo 13 52 500 km
GEORADIUS geo 13 52 500 km STORE out
GEORADIUS_RO geo 13 52 500 km COUNT 1
GEORADIUSBYMEMBER geo a 500 km
GEORADIUSBYMEMBER geo a 500 km STOREDIST out
GEORADIUSBYMEMBER_RO geo a 500 km
GEOSEARCH geo FROMLONLAT 13 52 BYRADIUS 500 km
GEOSEARCHSTORE out geo FROMLONLAT 13 52 BYRADIUS 500 km
GET text
GETBIT text 1
GETDEL text
GETEX text EX 9
GETRANGE text 0 1
GETSET text a
HDEL hash m1
HEXISTS hash m1
HGET hash m1
HGETALL hash
HINCRBY hash m1 1
HINCRBYFLOAT hash m1 0.5
HKEYS hash
HLEN hash
HMGET hash m1 none
HMSET hash a 1
HRANDFIELD hash
HRANDFIELD hash 2
HRANDFIELD hash 2 WITHVALUES
HSCAN hash 0 MATCH m1
HSET hash a 1
HSETNX hash m1 1
HSTRLEN hash m1
HVALS hash
INCR text
INCRBY text 2
INCRBYFLOAT text 0.5
KEYS *
LINDEX list 0
LINSERT list BEFORE 1 a
LLEN list
LMOVE list out LEFT RIGHT
LMPOP 1 list LEFT COUNT 2
LPOP list
LPOP list 2
LPOS list 2 RANK 1
LPOS list 2 COUNT 1
LPUSH list a
LPUSHX list a
LRANGE list 0 -1 | LRANGE list 2 -2
LRANGE list 0 2 | LRANGE list -3 -1
LREM list 0 1
LSET list 0 a
LTRIM list 0 1
MGET text none
MOVE text 1
MSET a 1
MSETNX a 1
PERSIST text
PEXPIRE text 900
PEXPIREAT text 900
PEXPIRETIME text
PFADD hll b
PFCOUNT hll
PFMERGE out hll
PSETEX text 900 a
PTTL text
PUBLISH news a
RANDOMKEY
RENAME text out
RENAMENX text out
RESTORE out 0 DUMPED
RPOP list
RPOP list 2
RPOPLPUSH list out
RPUSH list a
RPUSHX list a
SADD set a
SCAN 0 MATCH hash COUNT 1000
SCARD set
SDIFF set none
SDIFFSTORE out set
SELECT 0
SET text a | SET text a EX 9 | SET text GET | SET text a keepttl
SET text a NX | SET text a px 900 xx
SET text a GET | SET text a NX GET
SETBIT text 1 1
SETEX text 9 a
SETNX text a
SETRANGE text 0 a
SINTER set set
SINTERCARD 1 set
SINTERSTORE out set
SISMEMBER set 1
SMEMBERS set
SMISMEMBER set 1 none
SMOVE set out 1
SORT list
SORT list LIMIT 0 2
SORT list LIMIT 0 2 GET text:* GET none:*
SORT list STORE out
SORT_RO list DESC
SPOP set
SPOP set 2
SPUBLISH news a
SRANDMEMBER set
SRANDMEMBER set 2
SREM set 1
SSCAN set 0 MATCH 1
STRLEN text
SUBSTR text 0 1
SUNION set none
SUNIONSTORE out set
TIME
TOUCH text
TTL text
TYPE text
UNLINK text
XACK stream busy 1-1
XADD stream * a 1 | XADD stream MAXLEN ~ 9 99-1 NOMKSTREAM 1
XADD stream NOMKSTREAM * a 1 | XADD stream MAXLEN 9 NOMKSTREAM * a 1 | XADD stream MINID ~ 1 LIMIT 5 nomkstream * a 1
XCLAIM stream busy bo 0 1-1
XCLAIM stream busy bo 0 1-1 JUSTID | XCLAIM stream busy bo 0 1-1 3-1 IDLE 5 JUSTID FORCE
XDEL stream 1-1
XLEN stream
XPENDING stream busy | XPENDING stream idle
XPENDING stream busy - + 2
XRANGE stream - +
XRANGE stream - + COUNT 2
XREAD COUNT 2 STREAMS stream 0
XREADGROUP GROUP busy ann COUNT 2 STREAMS stream 0 | XREADGROUP GROUP busy ann COUNT 1 STREAMS stream > | XREADGROUP GROUP idle ann COUNT 1 STREAMS empty >
XREVRANGE stream + -
XSETID stream 99-1
XTRIM stream MAXLEN 1
ZADD zset 1 a | ZADD zset NX CH 1 a 2 b | ZADD zset 1 INCR 2 b
ZADD zset INCR 1.5 a
ZADD zset XX INCR 1.5 m1
ZCARD zset
ZCOUNT zset 0 9
ZDIFF 2 zset none
ZDIFF 1 zset WITHSCORES
ZDIFFSTORE out 1 zset
ZINCRBY zset 0.5 m1
ZINTER 1 zset WEIGHTS 2 WITHSCORES
ZINTERCARD 1 zset
ZINTERSTORE out 1 zset
ZLEXCOUNT zset - +
ZMPOP 1 zset MIN
ZMSCORE zset m1 none
ZPOPMAX zset
ZPOPMAX zset 2
ZPOPMIN zset
ZPOPMIN zset 2
ZRANDMEMBER zset
ZRANDMEMBER zset 2
ZRANDMEMBER zset 2 WITHSCORES
ZRANGE zset 0 -1 | ZRANGE zset 0 +inf BYSCORE | ZRANGE zset 0 +inf BYSCORE LIMIT 0 -1
ZRANGE zset 0 1 | ZRANGE zset 0 +inf BYSCORE LIMIT 0 2
ZRANGE zset 0 1 withscores
ZRANGEBYLEX zset - +
ZRANGEBYSCORE zset 0 +inf
ZRANGEBYSCORE zset 0 +inf WITHSCORES LIMIT 0 2
ZRANGESTORE out zset 0 1
ZRANK zset m1
ZREM zset m1
ZREMRANGEBYLEX zset - +
ZREMRANGEBYRANK zset 0 1
ZREMRANGEBYSCORE zset 0 1
ZREVRANGE zset 0 -1 WITHSCORES
ZREVRANGEBYLEX zset + - LIMIT 0 2
ZREVRANGEBYSCORE zset +inf 0
ZREVRANK zset m1
ZSCAN zset 0 MATCH m1
ZSCORE zset m1
ZUNION 1 zset AGGREGATE MAX
ZUNIONSTORE out 1 zset`;

const SINCE_7_0 = `HEXPIRE hash 9 FIELDS 2 m1 none
HEXPIREAT hash 9 NX FIELDS 2 m1 none
HEXPIRETIME hash FIELDS 2 m1 none
HGETDEL hash FIELDS 2 m1 none
HGETEX hash EX 9 FIELDS 2 m1 none
HPERSIST hash FIELDS 2 m1 none
HPEXPIRE hash 900 FIELDS 2 m1 none
HPEXPIREAT hash 900 FIELDS 2 m1 none
HPEXPIRETIME hash FIELDS 2 m1 none
HPTTL hash FIELDS 2 m1 none
HSCAN hash 0 NOVALUES MATCH m1
HSETEX hash FNX EX 9 FIELDS 1 m1 a
HTTL hash FIELDS 2 m1 none
MSETEX 1 text a NX EX 9
SET text a IFEQ 10 | SET text a EX 9 IFEQ 11
ZRANK zset m1 WITHSCORE
ZREVRANK zset m1 WITHSCORE`;

const REDIS_8 = `ARCOUNT array
ARDEL array 0
ARDELRANGE array 0 1
ARGET array 0
ARINSERT array a
ARLEN array
ARMGET array 0 99
ARMSET array 0 a
ARRING array 3 a
ARSEEK array 1
ARSET array 0 a
DELEX text IFNE 10
DIGEST text
SET text a IFNE 10
SET text a IFDEQ DIGESTED
SET text a IFDNE DIGESTED
XACKDEL stream busy IDS 2 1-1 99-1
XADD stream KEEPREF NOMKSTREAM * a 1 | XADD stream IDMP ann 1 NOMKSTREAM * a 1 | XADD stream NOMKSTREAM IDMPAUTO ann * a 1
XDELEX stream ACKED IDS 2 1-1 99-1`;

const VALKEY_9 = `DELIFEQ text 10
ZSCAN zset 0 NOSCORES MATCH m1`;

function examplesIn(...texts: string[]): string[][][] {
  return texts
    .flatMap((text) => text.split("\n"))
    .map((line) => line.split(" | ").map((variant) => variant.split(" ")));
}

/** The forms that each server has. */
export const EXAMPLES = {
  "redis-7": examplesIn(EVERYWHERE),
  "redis-8": examplesIn(EVERYWHERE, SINCE_7_0, REDIS_8),
  "valkey-9": examplesIn(EVERYWHERE, SINCE_7_0, VALKEY_9),
};
