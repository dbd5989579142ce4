// The schema of .lualint.json for VS Code: it completes and describes, and rejects nothing. lualint marks the mistakes
// itself, with advice, and each would otherwise be marked twice.
const CONSTRAINTS = ["type", "enum", "const", "additionalProperties", "required", "pattern", "minLength", "not"];
const SNIPPETS = { object: ["{$1}"], array: ["[$1]"], string: ['"$1"'], boolean: ["true", "false"] };

export function completionSchema(schema) {
  const result = Object.fromEntries(Object.entries(schema).filter(([key]) => !CONSTRAINTS.includes(key)));
  for (const key of ["properties", "definitions"].filter((each) => schema[each]))
    result[key] = Object.fromEntries(Object.entries(schema[key]).map(([name, part]) => [name, completionSchema(part)]));
  for (const key of ["anyOf", "allOf"].filter((each) => schema[each])) result[key] = schema[key].map(completionSchema);
  if (schema.items) result.items = completionSchema(schema.items);
  if (schema.enum) result.examples = schema.enum.filter((value) => typeof value === "string");
  if (schema.const) result.examples = [schema.const];
  if (schema.type) result.defaultSnippets = SNIPPETS[[schema.type].flat()[0]].map((bodyText) => ({ bodyText }));
  return result;
}
