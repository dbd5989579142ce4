// LUALINT_FUZZ_RUNS and LUALINT_FUZZ_SEED make a longer or another run; LUALINT_FUZZ_FOLDER takes the Lua from there.
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import {
  analyse,
  applyEdits,
  check,
  conclude,
  describeAt,
  describeEmbedded,
  disableEdit,
  type Finding,
  type HostLanguage,
  LimitError,
  lintEmbedded,
  RUNTIMES,
  type Span,
} from "../../rules";
import { hostScripts } from "../../rules/embedded/scripts";
import { parse, parses } from "../../rules/syntax/parse";
import { NO_IMPORTS } from "../../rules/values/foreign";
import { editsProblem } from "../support/fixes";
import { compileError } from "../support/lua";
import { pick, type Random, seededRandom } from "./damage";
import { DIALECT_NAMES, DIALECT_SAMPLES } from "./dialect-samples";

const RUNS = Number(process.env.LUALINT_FUZZ_RUNS ?? 600);
const SEED = Number(process.env.LUALINT_FUZZ_SEED ?? 1);
const FOLDER = process.env.LUALINT_FUZZ_FOLDER ?? join(__dirname, "../cases");
const TIMEOUT = 120_000 + RUNS * 200;

const PROGRAMS = readdirSync(FOLDER, { recursive: true, encoding: "utf8" })
  .filter((name) => /\.(?:cases|lua)$/.test(name) && statSync(join(FOLDER, name)).isFile())
  .sort()
  .flatMap((name) => {
    const text = readFileSync(join(FOLDER, name), "utf8");
    return name.endsWith(".lua")
      ? [text]
      : text
          .split(/^=== .*\n/m)
          .slice(1)
          .map((one) => one.replace(/^--- (?:message|fix|range|related|file)[\s\S]*/m, ""));
  });

const PIECES = [
  ..."( ) { } [ ] [[ ]] [=[ --[[ -- ' \" \\ , ; : :: . .. ... = == != += // /* */ # ! ` $ % < > 0x 1e 1ULL é 😀 “".split(
    " ",
  ),
  ..."end if then else elseif for in do while repeat until function local return break goto global nil not continue"
    .split(" ")
    .map((word) => ` ${word} `),
  ..."\n|\r|\r\n|\t|\0|\ufeff|\u00a0|\ud83d|<const>|...rest|::top::| goto top |#{a}|{a}|{$a}|%s|\\n|\\u{41}".split("|"),
  ..."disable|enable|disable-line nil-hole,|disable-next-line x --|runtime redis|runtime"
    .split("|")
    .map((words) => `-- lualint-${words}\n`),
  ..."type table<string,|type {a: b[]}|param t fun(a: (|return A?, B|class A: A|field [1] A|alias A A[]"
    .split("|")
    .map((tag) => `\n---@${tag}\n`),
  "$".concat("{a}"),
];

function mutate(text: string, random: Random): string {
  // Most cuts fall between words, which leaves more programs that parse and so reach the rules.
  const place = (source: string): number => {
    const offset = random(source.length + 1);
    const boundary = pick([/\n/g, /\n/g, /\W/g, /(?:)/g], random);
    boundary.lastIndex = offset;
    return boundary.exec(source)?.index ?? offset;
  };
  const at = place(text);
  const end = at + place(text.slice(at, at + 80));
  const other = pick(PROGRAMS, random);
  const from = place(other);
  const spliced = other.slice(from, from + place(other.slice(from, from + 200)));
  const [middle, rest] = pick<[string, number]>(
    [
      ["", end],
      ["", text.length],
      [spliced, at],
      [spliced, end],
      [pick(PIECES, random), at],
      [pick(PIECES, random), end],
    ],
    random,
  );
  return text.slice(0, at) + middle + text.slice(rest);
}

function mutated(text: string, random: Random, most: number): string {
  let result = text;
  for (let count = random(most + 1); count > 0; count--) result = mutate(result, random);
  return result;
}

function expectInside(text: string, [start, end]: Span): void {
  if (!(start >= 0 && start <= end && end <= text.length))
    throw new Error(`the range ${start} to ${end} leaves the text`);
}

function expectSound(text: string, findings: readonly Finding[], random: Random, language?: HostLanguage): void {
  for (const { rule, message, range, related, fixes } of findings) {
    for (const place of [{ range }, ...related]) expectInside(text, place.range);
    for (const fix of fixes) expect(editsProblem(text, fix), `${rule}: ${fix.title}`).toBeUndefined();
    expect([message, ...fixes.flatMap(({ edits }) => edits.map((edit) => edit.text))].join(), rule).not.toContain(
      "__unknown",
    );
  }
  const edit =
    findings.length > 0 && disableEdit(text, pick(findings, random), pick(["line", "file"], random), language);
  if (edit) expectInside(text, edit.range);
}

/** Tries many texts, and fails with the shortest one for each way of going wrong. */
function fuzz(make: (random: Random) => string, test: (text: string, random: Random) => void): void {
  const failures = new Map<string, string>();
  for (let run = 0; run < RUNS; run++) {
    const random = seededRandom(SEED * 1_000_003 + run);
    const text = make(random);
    try {
      test(text, random);
    } catch (error) {
      if (error instanceof LimitError) continue;
      const { message, stack = "" } = error as Error;
      const kind = `${message.slice(0, 50).replace(/\d+/g, "N")}${/\n\s+at .*/.exec(stack)?.[0]}`;
      const report = `${kind}\n${message}\nrun ${run}: ${JSON.stringify(text)}`;
      if (report.length < (failures.get(kind)?.length ?? Number.POSITIVE_INFINITY)) failures.set(kind, report);
    }
  }
  if (failures.size > 0) throw new Error([...failures.values()].join("\n\n"));
}

const luaText = (random: Random): string => mutated(pick(PROGRAMS, random), random, 3);

it("lints cut and spliced Lua", { timeout: TIMEOUT }, () => {
  fuzz(luaText, (text, random) => {
    const file = analyse(text, { path: "a.lua", runtime: pick(RUNTIMES, random), editedAt: random(text.length + 1) });
    for (const { range } of file.parsed.tree.nodes) expectInside(text, range);
    expectSound(
      text,
      conclude(check(file, NO_IMPORTS), () => false),
      random,
    );
    const description = describeAt(file, random(text.length + 1));
    if (description) expectInside(text, description.range);
  });
});

const DIALECT_PIECES = "`a{ } ` ? ?. :: <T> -> | += \\ @ #include"
  .split(" ")
  .concat(" : T ", " type T = ", " declare ", " if (a) ", " in ");

it.each(DIALECT_NAMES)("lints cut and spliced code in the dialect %s", { timeout: TIMEOUT }, (runtime) => {
  const make = (random: Random): string => {
    const text = mutated(DIALECT_SAMPLES[runtime] + (runtime === "luau" ? "" : pick(PROGRAMS, random)), random, 3);
    const at = random(2 * text.length);
    return at < text.length ? text.slice(0, at) + pick(DIALECT_PIECES, random) + text.slice(at) : text;
  };
  fuzz(make, (text, random) => {
    const file = analyse(text, { path: "a.lua", runtime, editedAt: random(text.length + 1) });
    for (const { range } of file.parsed.tree.nodes) expectInside(text, range);
    const findings = conclude(check(file, NO_IMPORTS), () => false);
    expectSound(text, findings, random);
    const { dialect, problems } = file.parsed;
    for (const { edits, title } of dialect && problems.length === 0 ? findings.flatMap(({ fixes }) => fixes) : [])
      expect(parses(applyEdits(text, edits), dialect), title).toBe(true);
  });
});

it("finds no syntax error where a real Lua finds none", { timeout: TIMEOUT }, () => {
  // The WebAssembly builds take their text as a C string in UTF-8.
  fuzz(
    (random) => luaText(random).replace(/[\0\ud800-\udfff]/g, ""),
    (text, random) => {
      const version = pick(["5.1", "5.4", "5.5"] as const, random);
      const [problem] = parse(text, version).problems;
      if (problem) expect(compileError(text, version), `${version}: ${problem.message}`).toBeDefined();
    },
  );
});

const WRAPPERS: Record<HostLanguage, [before: string, after: string][]> = {
  javascript: [["const a = /`/; run(`", "`)"]],
  python: [
    ['a = f"""', '"""'],
    ["a = '''", "''' % b"],
  ],
  go: [["a := fmt.Sprintf(`", "`)"]],
  java: [['String a = """\n', '""";']],
  ruby: [["a = <<~LUA\n", "\nLUA\n"]],
  php: [
    ["<?php $a = <<<LUA\n", "\nLUA;\n"],
    ["<?php const A = 'local a = 1 '; $b = implode(' ', [self::A . $c, '", "']);"],
  ],
  csharp: [
    ['var a = $@"', '";'],
    ['var a = $$"""\n', '\n""";'],
  ],
  kotlin: [['const val A = "local a = 1 "\nval b = A + """', '""".trimMargin()']],
  scala: [['val a = Seq("local a = 1", s"""', '""".stripMargin).mkString(" ")']],
  rust: [
    ['let a = format!(r#"', '"#);'],
    ['let a = concat!("local a = 1 ", "', '");'],
  ],
  elixir: [['@a "local a = 1 "\nb = @a <> ~s"""\n', '\n"""']],
  cpp: [['#define A "local a = 1 "\nauto b = A R"lua(', ')lua" /* c */ " ";']],
  nginx: [["location / { content_by_lua_block {", "\n} }"]],
};

const HOLES: Partial<Record<HostLanguage, string>> = {
  javascript: "$".concat("{a}"),
  python: "{a}",
  go: "%s",
  java: '""" + a + """\n\\s',
  ruby: "#{a}",
  csharp: "@a",
  rust: "{a}",
  elixir: "#{@a}",
  cpp: ')lua" B R"lua(',
  nginx: "ngx",
};

it.each(Object.keys(WRAPPERS) as HostLanguage[])(
  "lints cut and spliced scripts in %s",
  { timeout: TIMEOUT },
  (language) => {
    const options = { path: "host", runtime: "auto" } as const;
    const countScripts = (text: string): number => hostScripts(text, language).filter(({ lua }) => parses(lua)).length;
    const make = (random: Random): string => {
      const [before, after] = pick(WRAPPERS[language], random);
      const hole = HOLES[language] ?? "$a";
      const lua = pick(PROGRAMS, random).replace(/\b[a-z\d]\w*/g, (word) => (random(25) === 0 ? hole : word));
      return mutated(`${before}local key = KEYS[1]\n${lua}${after}`, random, 1);
    };
    fuzz(make, (text, random) => {
      const findings = lintEmbedded(text, language, options);
      expectSound(text, findings, random, language);
      // A fix that broke its literal would change the number of scripts.
      for (const { edits, title } of findings.flatMap(({ fixes }) => fixes)) {
        expect(countScripts(applyEdits(text, edits)), title).toBe(countScripts(text));
      }
      const description = describeEmbedded(text, language, options, random(text.length));
      if (description) expectInside(text, description.range);
    });
  },
);
