import { parseInDialect } from "./hosts/dialect";
import { detectEnvironment, type Environment } from "./hosts/environment";
import type { LintOptions } from "./options";
import { summarise } from "./summary/summarise";
import type { Parsed } from "./syntax/parse";
import { Analysis } from "./values/analysis";
import type { Summary } from "./values/foreign";

export interface AnalysedFile {
  readonly options: LintOptions;
  readonly parsed: Parsed;
  readonly environment: Environment;
  readonly analysis: Analysis;
  /** Depends on this file's text and options alone. */
  readonly summary: Summary;
}

/** Parses and infers without looking at any other file. Throws `LimitError` for a file past a limit. */
export function analyse(text: string, options: LintOptions): AnalysedFile {
  const [parsed, dialect] = parseInDialect(text, options);
  const environment = detectEnvironment(parsed.tree, options, dialect);
  const analysis = new Analysis(parsed, environment, options.path);
  return { options, parsed, environment, analysis, summary: summarise(analysis) };
}
