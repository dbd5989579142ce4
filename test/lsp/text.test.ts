import fc from "fast-check";
import { expect, test } from "vitest";
import { applyEdits } from "../../rules";
import { toMarkdown } from "../../server/lsp/markdown";
import { changeBetween, changesBetween } from "../../server/lsp/text-changes";
import { fileUri, pathOf } from "../../server/lsp/uris";

test("the edits between two texts give the second, and split no character and no line end", () => {
  const text = fc
    .array(fc.constantFrom("a", "b", "\n", "\r\n", "\r", "😀", "😁", "🈀"), { maxLength: 14 })
    .map((parts) => parts.join(""));
  const property = fc.property(text, text, (before, after) => {
    const edits = changesBetween(before, after);
    expect(applyEdits(before, edits)).toBe(after);
    for (const offset of edits.flatMap((edit) => edit.range))
      expect(before.slice(Math.max(0, offset - 1), offset + 1)).not.toMatch(
        /^(?:\r\n|[\ud800-\udbff][\udc00-\udfff])$/,
      );
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
});

test("the one edit between two long texts is the smallest, wherever it is", () => {
  const length = fc.oneof(fc.nat(1600), fc.constantFrom(511, 512, 513, 1024));
  const property = fc.property(length, length, fc.nat(3), fc.nat(3), (head, tail, removed, added) => {
    const around = (middle: string) => "a".repeat(head) + middle + "b".repeat(tail);
    const text = "y".repeat(added);
    const start = removed + added > 0 ? head : head + tail;
    expect(changeBetween(around("x".repeat(removed)), around(text))).toEqual({ range: [start, start + removed], text });
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
  expect(changeBetween("a".repeat(1500), "a".repeat(1501))).toEqual({ range: [1500, 1500], text: "a" });
});

test("lines between two changes are left alone", () => {
  expect(changesBetween("a1\nsame\nb1\n", "a2\nsame\nb2\n")).toEqual([
    { range: [1, 2], text: "2" },
    { range: [9, 10], text: "2" },
  ]);
});

test.each([
  ["`#t` is 0.", "`#t` is 0."],
  ["keys `[x](y)` and `<b>`", "keys `[x](y)` and `<b>`"],
  ["![x](http://a.b) <img> *a*", "\\!\\[x\\](http\\://a\\.b) \\<img\\> \\*a\\*"],
  ["`a`b` [x](y)", "`a`b\\` \\[x\\](y)"],
  ["`a``[x](y)`", "\\`a\\`\\`\\[x\\](y)\\`"],
  ["`a\n\n# b`", "`a # b`"],
  ["\\`[x](y)`", "\\\\`[x](y)`"],
])("%j stays text in Markdown", (message, markdown) => {
  expect(toMarkdown(message)).toBe(markdown);
});

test.each(["file:///c%3A/My%20Mods/a.lua", "file:///C:/My%20Mods/a.lua", "file:///c:/My Mods/a.lua"])(
  "%s is on drive C:",
  (uri) => {
    expect(pathOf(uri).replaceAll("\\", "/")).toBe("C:/My Mods/a.lua");
    expect(fileUri(pathOf(uri))).toBe("file:///c%3A/My%20Mods/a.lua");
  },
);
