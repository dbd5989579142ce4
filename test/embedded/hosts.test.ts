import { describe, expect, it } from "vitest";
import {
  applyEdits,
  disableEdit,
  type Finding,
  type HostLanguage,
  hostLanguageOf,
  lint,
  lintEmbedded,
} from "../../rules";
import type { Script } from "../../rules/embedded/script";
import { hostScripts } from "../../rules/embedded/scripts";
import { parses } from "../../rules/syntax/parse";

const options = { path: "host", runtime: "auto" } as const;
/** Redis has no `//`, which gives a finding that needs no analysis. */
const BAD = "return KEYS[1] // 2";
/** Samples write `$\{` for JavaScript's interpolation, and `´` for a backtick. */
const host = (text: string) => text.replaceAll("$\\{", "${").replaceAll("´", "`").replaceAll("BAD", BAD);
const underlined = (text: string, language: HostLanguage) =>
  lintEmbedded(text, language, options).map(({ range }) => text.slice(...range));

it("knows hosts by their extension", () => {
  expect(["a.TSX", "b/c.py", "a.lua", "js", "a.js/b"].map(hostLanguageOf)).toEqual([
    "javascript",
    "python",
    undefined,
    undefined,
    undefined,
  ]);
});

describe("finds the one script", () => {
  it.each<[HostLanguage, string]>([
    ["javascript", "// ´\n/* ´BAD´ */ const a = '´', b = \"1 // 2 ´\", c = /[´/]'/g, d = e / f; run(´BAD´) / 2"],
    ["javascript", "const page = <p>don't</p>;\nif (x) /´/.test(y);\nconst s = ´a $\\{{ b: ´BAD´ }.b} c´;"],
    ["javascript", "run(´local s = '\\u{1F600}\\´\\\\n'\\n\\\nBAD´)"],
    ["javascript", "run(String.raw´local s = '\\n' BAD´)"],
    ["python", "# '''\na = \"'''\"\nb = '1 // 2'\nc = r'''local s = '\\n' BAD'''"],
    ["python", 'a = f"""\\\nlocal t = {{ {limit!r:>{width}} }}\r\nBAD"""'],
    ["python", 'a = """local n = %(n)d %% 2 BAD""" % values'],
    ["python", 'A = """local t = {{}} local n = {limit} BAD"""'],
    ["go", "// ´\nvar q, r = '´', \"´\"\nvar s = redis.NewScript(´BAD´)"],
    ["go", "var s = fmt.Sprintf(´local n = %[1]d BAD´, n)"],
    ["go", "var s = ´local n = ´ + strconv.Itoa(n) + ´\nBAD´"],
    [
      "java",
      '// """\nchar q = \'"\'; String s = """\n  local s = \\"a\\" \\\n  local n = %d\\s\n  BAD\n  """.formatted(n);',
    ],
    [
      "ruby",
      "# <<~A\nx = \"#{h[\"'\"]}\" =~ /'/\ny = %w[it's]\nrun(<<~SQL, <<~LUA)\n  don't\nSQL\n  local n = #{a { 1 }} + #KEYS\n  BAD\nLUA\n",
    ],
    ["ruby", "=begin\n'\n=end\nlist <<item\nS = <<-'LUA'.freeze\r\n  local s = '\\n#{' BAD\r\n  LUA\r\n"],
    ["php", "<p>don't</p><?php // '\n$s = <<<LUA\n  local n = {$a['b']} + $c->d + $e[0]\n  BAD\n  LUA;\n"],
    ["php", "<?php # \"\nrun(<<<'LUA'\nlocal s = '$a\\n' BAD\nLUA, 1);"],
    ["javascript", "const A = 'local a = 1 ';\nrun([A, /* b */ 'local b = ' + f(')') * 2, 'BAD'].join('\\n'))"],
    ["javascript", "const HEAD = ´local a = {´;\nrun(´$\\{HEAD} } BAD´)"],
    ["javascript", "client.eval('return 1 // 2', 0)"],
    ["python", "run(('if %d then ' # a\n  r'BAD end') % n)"],
    ["python", "S = 'BAD'\n'''What it does.'''"],
    ["python", "run('\\n'.join(['do -- a', 'BAD', 'end']))"],
    ["python", "import redis\nS = 'return 1 // 2'\nr.register_script(S)"],
    ["go", 'var s = strings.Join([]string{"do", "BAD", "end"}, " ")'],
    ["java", 'run(prelude() + "local a = " + (b ? "1" : "2") + ";" // c\n + "BAD");'],
    ["java", 'run(String.format("if %d then " + "BAD end", n));'],
    ["java", 'run(String.join("\\n", "do", "BAD", "end"));'],
    ["java", 'class A { void f() { run(HEAD + TAIL); } final String HEAD = "do "; final String TAIL = "BAD end"; }'],
    ["java", 'String s = "return 1 // 2"; redis.eval(ByteBuffer.wrap(s.getBytes()), 0);'],
    ["ruby", "run('do ' \\\n  \"local a = #{b} \" + %q(BAD end))"],
    ["php", "<?php run('local a = \\'b\\' ' . $this->c() . \" local d = $e BAD\");"],
    ["csharp", 'var q = \'"\'; var s = $@"local t = {{ ""a"", {b}, @c }} BAD";'],
    ["csharp", 'var s = $$"""\n  local t = { "a", {{b}} }\n  BAD\n  """;'],
    ["kotlin", 'val s = """\n  |local a = $b + $\\{c("d")}\n  |BAD\n""".trimMargin()'],
    ["scala", 'val s = s"""local a = $b\n  |BAD""".stripMargin'],
    ["rust", 'fn f<\'a>(q: &\'a str) { format!(r##"local t = {{ "#", {b} }} BAD"##) }'],
    ["rust", 'Script::new("local a = \\\n   1\nBAD")'],
    ["elixir", 'q = ?"\n@head "local a = #{b("c")} "\ns = @head <> ~S"""\n  local n = #{1}\n  BAD\n  """'],
    ["cpp", 'int n = 1\'000; auto s = "local a = " LIMIT R"x( f(")") BAD)x";'],
    ["cpp", '#define HEAD "do " \\\n  "local a "\nrun(HEAD "BAD end");'],
    ["nginx", "# a_by_lua_block {\nset_by_lua_block $a { -- }\n local s = [[}]] .. '}' return 1 // 2 }"],
  ])("%s: %j", (language, text) => expect(underlined(host(text), language)).toEqual(["//"]));

  it("in a long string of Lua, where the outer file's comments apply too", () => {
    const text = `red:eval([[\n${BAD}\n]], 1)`;
    expect(lint(text, options).map(({ range }) => text.slice(...range))).toEqual(["//"]);
    expect(lint(`-- lualint-disable syntax-error\n${text}`, options)).toEqual([]);
  });
});

it.each([
  "´Call redis.call() like this: 1 // 2´",
  "´return 1 // 2´",
  "´return 1 // 2 -- as redis.call does´",
  "´if BAD´",
  "page.eval('return 1 // 2')",
  "/* redis */ page.eval('return document // 2')",
  "let HEAD = 'do '; HEAD += 'do '; run(HEAD + 'BAD end')",
  "´BAD",
])("leaves %j alone", (text) => expect(underlined(host(text), "javascript")).toEqual([]));

it("takes braces for interpolations in a Python string that is formatted later", () => {
  const script = `SCRIPT = """return redis.call('EXPIRE', KEYS[1], {ttl})"""\n`;
  expect(underlined(script, "python")).toEqual(["{ttl}"]);
  expect(underlined(`${script}run(SCRIPT.format(ttl=5))`, "python")).toEqual([]);
});

describe("interpolations", () => {
  it.each([
    ["return KEYS[$\\{i}] .. 'a:$\\{id}'", 'return KEYS[H] .. (H.."")'],
    ["local t, n = {}, ARGV[1]\n$\\{fill}\n(t).x = 1$\\{zeros}", "local t, n = {}, ARGV[1]\nH(t,n);\n(t).x = H"],
    ["return { $\\{key} = KEYS[1], t.$\\{field} }", "return { [H] = KEYS[1], t[H] }"],
    ["$\\{name} = redis.call '$\\{command}' -- $\\{note}", 'H = redis.call (H.."") -- H'],
  ])("%j", (text, expected) => {
    const [script] = hostScripts(host(`´${text}´`), "javascript");
    expect(script?.lua.replace(/__unknown\d+_/g, "H")).toBe(expected);
    expect(parses(script?.lua ?? "")).toBe(true);
  });
});

describe("edits", () => {
  /** Replaces the first `HERE` of the script. */
  const edited = (language: HostLanguage, sample: string, text: string, target = /HERE/) => {
    const source = host(sample);
    const script = hostScripts(source, language)[0] as Script;
    const { index, 0: found } = target.exec(script.lua) as RegExpExecArray;
    const edit = script.hostEdit({ range: [index, index + found.length], text });
    return edit && applyEdits(source, [edit]);
  };

  it.each<[HostLanguage, string, string, string | undefined]>([
    ["javascript", "´\\nKEYS[HERE]´", "{ 1 }", "´\\nKEYS[{ 1 }]´"],
    ["javascript", "´KEYS[HERE]´", "'\\n'", undefined],
    ["javascript", "´KEYS[HERE]´", "'`'", undefined],
    ["python", 'f"""KEYS[HERE]"""', "{ 1 }", 'f"""KEYS[{{ 1 }}]"""'],
    ["python", '"""KEYS[1], HERE"""', '"a"', undefined],
    ["go", "fmt.Sprintf(´KEYS[HERE]´)", "1 % 2", "fmt.Sprintf(´KEYS[1 %% 2]´)"],
    ["ruby", "<<~LUA\n  KEYS[#HERE]\nLUA\n", "{ 1 }", undefined],
    ["php", "<?php <<<LUA\n  KEYS[1] = HERE$a\n  LUA;", "{", undefined],
    ["php", "<?php <<<LUA\n  HERE KEYS[1]\n  LUA;", "a()\nb()\n", "<?php <<<LUA\n  a()\n  b()\n   KEYS[1]\n  LUA;"],
    ["java", '"do " + "KEYS[HERE]"', '"a"\n', '"do " + "KEYS[\\"a\\"\\n]"'],
    ["java", '"KEYS[HE" + "RE]"', "1", undefined],
    ["java", 'final String AT = "HERE"; run("KEYS[" + AT + "]");', "1", undefined],
    ["php", "<?php 'KEYS[HERE]'", "'a'", "<?php 'KEYS[\\'a\\']'"],
    ["csharp", '@"KEYS[HERE]"', '"a"', '@"KEYS[""a""]"'],
    ["kotlin", '"KEYS[HERE]"', "'$a'", undefined],
    ["scala", '"""\n  |KEYS[HERE]""".stripMargin', "1\n", '"""\n  |KEYS[1\n  |]""".stripMargin'],
    ["rust", 'r"KEYS[HERE]"', '"a"', undefined],
  ])("%s: %j with %j", (language, sample, text, expected) => {
    expect(edited(language, sample, text)).toBe(expected && host(expected));
  });

  it("never rewrites an interpolation", () => {
    expect(edited("javascript", "´KEYS[$\\{next()}]´", "[1]", /\[.*\]/)).toBeUndefined();
    expect(edited("javascript", "´KEYS[1], 'a$\\{b}'´", "", /\.\./)).toBeUndefined();
  });

  it.each(["line", "file"] as const)("disables a rule for the %s, inside the script", (scope) => {
    const text = host("run(´\n  BAD\n´)");
    const edit = disableEdit(text, lintEmbedded(text, "javascript", options)[0] as Finding, scope, "javascript");
    const result = applyEdits(text, edit ? [edit] : []);
    expect(result).toBe(
      host(`run(´\n  -- lualint-disable${scope === "line" ? "-next-line" : ""} syntax-error\n  BAD\n´)`),
    );
    expect(underlined(result, "javascript")).toEqual([]);
  });
});
