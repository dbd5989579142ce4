import { type Diagnostic, type Disposable, languages, type Uri } from "vscode";

type Show = (uri: Uri, diagnostics: Diagnostic[]) => void;

/**
 * Marks each mistake in `.lualint.json` once. While the file is open, VS Code's JSON support marks its syntax, and more
 * if it names a `$schema`; lualint then leaves those lines to it.
 */
export class ConfigurationMarks implements Disposable {
  private readonly files = new Map<string, { readonly own: Diagnostic[]; readonly show: Show; shown?: string }>();
  private readonly listener = languages.onDidChangeDiagnostics(({ uris }) => {
    for (const uri of uris) this.render(uri);
  });

  update(uri: Uri, own: Diagnostic[], show: Show): void {
    this.files.set(uri.toString(), { own, show });
    this.render(uri);
  }

  /** For when the server has stopped, and its marks with it. */
  clear(): void {
    this.files.clear();
  }

  dispose(): void {
    this.listener.dispose();
  }

  private render(uri: Uri): void {
    const file = this.files.get(uri.toString());
    if (!file) return;
    // The JSON support names itself, or nobody. Other extensions' marks, such as of spelling, are about something else.
    const others = languages.getDiagnostics(uri).filter(({ source }) => /^(?:jsonc?)?$/.test(source ?? ""));
    const taken = new Set(others.map(({ range }) => range.start.line));
    const kept = file.own.filter(({ range }) => !taken.has(range.start.line));
    // Showing them comes back here as a change.
    const shown = kept.map((diagnostic) => file.own.indexOf(diagnostic)).join();
    if (shown === file.shown) return;
    file.shown = shown;
    file.show(uri, kept);
  }
}
