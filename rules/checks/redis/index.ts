import type { RuleGroup } from "../rule";
import { jsonEmptyList } from "./json-empty-list";
import { nullSentinel } from "./null-sentinel";
import { redisCallArguments } from "./redis-call-arguments";
import { redisDroppedKeys } from "./redis-dropped-keys";
import { redisFloatReply } from "./redis-float-reply";
import { redisReplyShape } from "./redis-reply-shape";
import { redisTruncatedReply } from "./redis-truncated-reply";

export const redis: RuleGroup = {
  title: "Redis and JSON",
  rules: [
    redisDroppedKeys,
    redisTruncatedReply,
    redisFloatReply,
    redisReplyShape,
    redisCallArguments,
    nullSentinel,
    jsonEmptyList,
  ],
};
