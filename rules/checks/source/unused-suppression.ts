import type { Rule } from "../rule";

/** It needs the findings of all other rules, so `suppression/suppress.ts` reports it after they have run. */
export const unusedSuppression: Rule = {
  id: "unused-suppression",
  level: "info",
  docs: {
    summary: "A disable comment hides nothing, or names a rule that does not exist.",
    explanation: `A comment that outlives its finding would hide the next real mistake on that line. A misspelt rule,
comment or runtime has no effect at all, so it is reported too, with the nearest valid word.

Left alone: a comment for a rule that the configuration switches off, and every unused comment while the file has a
syntax error.

The fix removes the comment, or only the rule that it lists in vain, and keeps a reason that you wrote. It is not safe where it
would leave the reason on its own, or where another runtime may need the comment: for a rule such as \`unavailable-function\`, or
for all rules at once.`,
    wrong: `local names = { "ann", "bo" }
-- lualint-disable-next-line length-of-map
print(#names)
`,
    right: `local names = { "ann", "bo" }
print(#names)
`,
  },
};
