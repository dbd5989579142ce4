import { type MessagePort, receiveMessageOnPort } from "node:worker_threads";
import { Answerer, check, type Found, LimitError, type Summary } from "../../rules";
import { type Analysed, Analyser } from "./analyser";
import { cached, Disk } from "./disk";
import { causeOf, faultOf, Refusal } from "./errors";
import type { Job, Request, Sent, Services } from "./large-thread";
import { standingFindings } from "./linter";
import { checkedOf, gravest, type Outcome } from "./outcome";

/** Taking in more would hold up the main thread. It is more than is shown, since a baseline may hide some. */
const MAX_FINDINGS_SENT = 3000;

type Call = <Name extends keyof Services>(
  service: Name,
  ...args: Parameters<Services[Name]>
) => ReturnType<Services[Name]>;

function checkAnalysed(analysed: Analysed, call: Call): Outcome {
  const own = analysed.file.summary;
  const summaries = new Map([[own.path, own]]);
  const receive = (sent: Sent): Summary =>
    typeof sent === "string" ? (summaries.get(sent) as Summary) : cached(summaries, sent.path, () => sent);
  const answerer = new Answerer({
    module(name, from) {
      const sent = call("module", name, from);
      return sent === undefined ? undefined : receive(sent);
    },
    filesWith: (key, most) => call("filesWith", key, most)?.map(receive),
    definers: (key) => call("definers", key).map(receive),
  });
  const isReady = call("startCheck");
  const answers = new Map<string, readonly Found[]>();
  const report = check(analysed.file, (question) =>
    cached(answers, question.join("\0"), () => answerer.answer(question)),
  );
  const facts = new Map<string, boolean>();
  const findings = standingFindings(report, (fact) => cached(facts, fact, () => call("holds", fact)), isReady);
  const sent = gravest(findings, MAX_FINDINGS_SENT);
  // The text is wanted only to place findings.
  const text = sent.length > 0 ? analysed.text : "";
  return { ...checkedOf(analysed, sent, isReady), text, omitted: findings.length - sent.length };
}

function doJob({ path, unsaved, settings, stored, wantsFindings }: Job, call: Call): Outcome {
  const onError = (file: string, error: unknown, rule?: string): void => call("fault", faultOf(file, error, rule));
  const disk = new Disk(new Map(unsaved === undefined ? [] : [[path, unsaved]]));
  const analyser = new Analyser(
    disk,
    () => ({ ...settings, nearbyHosts: () => call("nearbyHosts") }),
    onError,
    () => call("whyScript"),
  );
  if (stored) analyser.offer(path, stored);
  try {
    const analysed = wantsFindings ? analyser.analyse(path) : undefined;
    call("summarised", analyser.stored(path), analyser.troubleOf(path));
    return analysed ? checkAnalysed(analysed, call) : { kind: "ignored" };
  } catch (error) {
    if (error instanceof Refusal || error instanceof LimitError) return { kind: "refused", reason: error.message };
    onError(path, error);
    return { kind: "refused", reason: `lualint failed on it (${causeOf(error)})` };
  }
}

/** Does the jobs of a `LargeThread`. A check cannot pause, so it blocks on `answered` while the workspace answers. */
export function serveLargeFiles(port: MessagePort, answered: Int32Array): void {
  const call: Call = (service, ...args) => {
    Atomics.store(answered, 0, 0);
    port.postMessage({ service, args } satisfies Request);
    // A late notice of the last answer can end a wait too soon.
    while (Atomics.load(answered, 0) === 0) Atomics.wait(answered, 0, 0);
    return receiveMessageOnPort(port)?.message;
  };
  port.on("message", (job: Job) => port.postMessage({ outcome: doJob(job, call) } satisfies Request));
}
